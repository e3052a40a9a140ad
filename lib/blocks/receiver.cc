// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/otfs_window/receiver.h>

#include "blocks/guarded_block.h"
#include "blocks/monitor_port.h"
#include "blocks/sample_clock.h"
#include "support/require.h"

#include <algorithm>
#include <map>
#include <mutex>

namespace gr::otfs_window
{
namespace
{

pmt::pmt_t metadata_value(bool value) { return pmt::from_bool(value); }
pmt::pmt_t metadata_value(int64_t value) { return pmt::from_long(value); }
pmt::pmt_t metadata_value(double value) { return pmt::from_double(value); }
pmt::pmt_t metadata_value(const std::string& value) { return pmt::mp(value); }

// The scheduler ends a sink without a last call once its input is finished and empty. So this one
// leaves the latest sample, already processed, in the buffer until the stream has ended.
class receiver_impl : public receiver, public guarded_block<>
{
public:
    receiver_impl(const LinkConfig& link, int threads, bool live)
        : block("otfs_receiver",
                io_signature::make(link.antennas(), link.antennas(), sizeof(gr_complex)),
                io_signature::make(0, 0, 0)),
          d_clocks{{0, SampleClock(link.sample_rate_hz())}}, d_preamble_len(link.preamble_len()),
          d_rate_hz(link.sample_rate_hz()),
          d_kernel(
              link, [this](ReceivedPacket&& packet) { publish(packet); }, threads, false, live)
    {
        message_port_register_out(d_pdus_port);
        ask_for_large_buffer();
    }

    int threads() const override { return d_kernel.threads(); }
    ReceiverCounters counters() const override { return d_kernel.counters(); }

    uint64_t dropped_monitor_messages() const override
    {
        return d_symbols.dropped() + d_channel.dropped() + d_reports.dropped();
    }

    void set_monitor_period_s(double period_s) override
    {
        require_range("monitor_period_s", period_s, 0, 1e6);
        d_monitor_period_s = period_s;
    }

    void set_hard_bits(bool hard_bits) override { d_hard_bits = hard_bits; }

    void on_start() override
    {
        scheduler::end_buffer_request(*this);
        d_left_items = 0;
        d_kernel.set_monitoring(d_symbols.connected() || d_channel.connected());
        d_kernel.set_reporter([this](BurstReport&& report) { publish(report); }, d_hard_bits);
    }

    void on_stop() override
    {
        ask_for_large_buffer();
        d_kernel.wait();
    }

    void forecast(int, gr_vector_int& required) override
    {
        bool ended = false;
        for (std::size_t port = 0; port < required.size(); ++port)
            ended = ended || input_ends_after(port, d_left_items);
        for (std::size_t port = 0; port < required.size(); ++port)
            required[port] =
                ended || scheduler::input_state(*this, port).ended ? 1 : d_left_items + 1;
    }

    int do_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                gr_vector_void_star&) override
    {
        const int count = *std::min_element(available.begin(), available.end());
        std::size_t next = d_left_items;
        get_tags_in_window(d_tags, 0, next, count);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const tag_t& tag : d_tags) {
            if (!pmt::eq(tag.key, d_time_key) && !pmt::eq(tag.key, d_rate_key))
                continue;
            const std::size_t place = tag.offset - nitems_read(0);
            process(inputs, next, place);
            next = place;
            follow_clock(tag);
        }
        process(inputs, next, count);

        bool ended = false;
        for (std::size_t port = 0; port < inputs.size(); ++port)
            ended = ended || input_ends_after(port, count);
        if (ended)
            d_kernel.finish();
        d_left_items = ended ? 0 : 1;
        consume_each(count - d_left_items);
        return 0;
    }

private:
    // At high rates the default buffer wakes both threads every few hundred microseconds.
    void ask_for_large_buffer()
    {
        constexpr double buffered_s = 3e-3;
        scheduler::request_input_buffer(*this, uint64_t(std::min(d_rate_hz * buffered_s, 2e6)));
    }

    bool input_ends_after(std::size_t port, int items) const
    {
        const scheduler::InputState input = scheduler::input_state(*this, port);
        return input.ended && input.available == items;
    }

    void process(const gr_vector_const_void_star& inputs, std::size_t first, std::size_t end)
    {
        d_pieces.clear();
        for (const void* input : inputs)
            d_pieces.emplace_back(static_cast<const gr_complex*>(input) + first, end - first);
        d_kernel.process_antennas(d_pieces);
        d_sample_count += int64_t(end - first);
    }

    void follow_clock(const tag_t& tag)
    {
        bool is_gap = false;
        {
            const std::lock_guard lock(d_clocks_mutex);
            SampleClock& clock =
                d_clocks.try_emplace(d_sample_count, d_clocks.rbegin()->second).first->second;
            if (pmt::eq(tag.key, d_rate_key))
                clock.set_rate(tag.value, *d_logger);
            else
                is_gap = clock.set_time(d_sample_count, tag.value);
            constexpr std::size_t most_clocks = 4096; // if tags come and no burst does
            if (d_clocks.size() > most_clocks)
                d_clocks.erase(d_clocks.begin());
        }
        if (is_gap)
            d_kernel.mark_gap();
    }

    // Bursts are decoded later than their samples came, so each takes the clock of its own time.
    RadioTime time_at(int64_t sample)
    {
        const std::lock_guard lock(d_clocks_mutex);
        auto clock = d_clocks.upper_bound(sample + d_preamble_len); // a gap may cut its start
        return (clock == d_clocks.begin() ? clock : --clock)->second.time_at(sample);
    }

    template <class Described>
    pmt::pmt_t metadata_of(const Described& item)
    {
        // dict_add() would search and copy the dictionary for each key, and mp() takes a lock.
        pmt::pmt_t metadata =
            pmt::acons(d_time_key, time_at(item.sample_start).to_pmt(), pmt::make_dict());
        item.describe([&](const char* name, const auto& value) {
            pmt::pmt_t& key = d_keys[name];
            if (!key)
                key = pmt::mp(name);
            metadata = pmt::acons(key, metadata_value(value), metadata);
        });
        return metadata;
    }

    void publish(const BurstReport& report)
    {
        d_reports.offer([&] {
            return pmt::cons(metadata_of(report),
                             pmt::init_u8vector(report.hard_bits.size(), report.hard_bits));
        });
    }

    void publish(const ReceivedPacket& packet)
    {
        const pmt::pmt_t metadata = metadata_of(packet);
        const auto complex_pdu = [&metadata](const std::vector<gr_complex>& values) {
            return pmt::cons(metadata, pmt::init_c32vector(values.size(), values));
        };
        const bool due = !d_last_monitored || double(packet.sample_start - *d_last_monitored) >=
                                                  d_monitor_period_s * d_rate_hz;
        if (!packet.symbols.empty() && due) {
            d_last_monitored = packet.sample_start;
            d_symbols.offer([&] { return complex_pdu(packet.symbols); });
            d_channel.offer([&] { return complex_pdu(packet.channel); });
        }
        message_port_pub(d_pdus_port, pmt::cons(metadata, pmt::init_u8vector(packet.payload.size(),
                                                                             packet.payload)));
    }

    const pmt::pmt_t d_pdus_port = pmt::mp("pdus");
    const pmt::pmt_t d_time_key = pmt::mp("rx_time"), d_rate_key = pmt::mp("rx_rate");
    // A plot's PDU can be 400 kB and a report is about 2 kB, so no queue passes some 15 MB.
    MonitorPort d_symbols{*this, "symbols", 32}, d_channel{*this, "channel", 32};
    MonitorPort d_reports{*this, "reports", 4096};
    std::atomic<double> d_monitor_period_s = 0;
    std::atomic<bool> d_hard_bits = false;
    std::optional<int64_t> d_last_monitored;
    std::map<const char*, pmt::pmt_t> d_keys;
    std::vector<tag_t> d_tags;
    std::vector<ConstSamples> d_pieces;
    int d_left_items = 0;
    int64_t d_sample_count = 0;
    std::mutex d_clocks_mutex;
    std::map<int64_t, SampleClock> d_clocks; // each from that sample on
    const int d_preamble_len;
    const double d_rate_hz;
    kernel::PacketReceiver d_kernel; // last, so that its threads end before what they use
};

} // namespace

receiver::sptr receiver::make(const LinkConfig& link, int threads, bool live)
{
    return gnuradio::make_block_sptr<receiver_impl>(link, threads, live);
}

} // namespace gr::otfs_window
