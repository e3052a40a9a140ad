// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>
#include <gnuradio/otfs_window/kernel/packet_transmitter.h>
#include <gnuradio/otfs_window/transmitter.h>

#include "blocks/guarded_block.h"
#include "blocks/packet_queue.h"
#include "support/full_scale.h"
#include "support/require.h"

namespace gr::otfs_window
{
namespace
{

OutgoingPacket packet_of_bytes(Span<const uint8_t> payload, bool more)
{
    require_range("the payload's length in bytes", payload.size(), 1,
                  LinkConfig::largest_payload_bytes);
    return {{payload.begin(), payload.end()}, more, {}};
}

OutgoingPacket packet_of_pdu(const pmt::pmt_t& pdu)
{
    require(pmt::is_pair(pdu) && pmt::is_u8vector(pmt::cdr(pdu)) && pmt::is_dict(pmt::car(pdu)),
            "a PDU must be a pair of a dictionary and a vector of bytes");
    const pmt::pmt_t more = pmt::dict_ref(pmt::car(pdu), pmt::mp("more"), pmt::PMT_F);
    require(pmt::is_bool(more), "`more` must be true or false");
    std::size_t size = 0;
    const uint8_t* bytes = pmt::u8vector_elements(pmt::cdr(pdu), size);
    OutgoingPacket packet = packet_of_bytes({bytes, size}, pmt::to_bool(more));

    const pmt::pmt_t time = pmt::dict_ref(pmt::car(pdu), pmt::mp("tx_time"), pmt::PMT_NIL);
    packet.time = RadioTime::from_pmt(time);
    require(pmt::is_null(time) || packet.time,
            "`tx_time` must be seconds from 0 up, or a tuple of whole and fractional seconds");

    const pmt::pmt_t flush = pmt::dict_ref(pmt::car(pdu), pmt::mp("flush"), pmt::PMT_NIL);
    require(pmt::is_null(flush) || pmt::is_bool(flush), "`flush` must be true or false");
    if (!pmt::is_null(flush))
        packet.flush = pmt::to_bool(flush);
    // A receiver's own PDUs can be sent on, so a `stream` of another kind is not an error.
    const pmt::pmt_t stream = pmt::dict_ref(pmt::car(pdu), pmt::mp("stream"), pmt::PMT_NIL);
    if (pmt::is_integer(stream))
        packet.stream = int(pmt::to_long(stream) & 0xffff);
    return packet;
}

class transmitter_impl : public transmitter, public guarded_block<gr::sync_block>
{
public:
    transmitter_impl(const LinkConfig& link, const TransmitterOptions& options)
        : sync_block("otfs_transmitter", io_signature::make(0, 0, 0),
                     io_signature::make(link.transmit_antennas(), link.transmit_antennas(),
                                        sizeof(gr_complex))),
          d_port_count(link.transmit_antennas()), d_continuous(options.continuous),
          d_lead_in_samples(options.lead_in_samples), d_timed_idle_s(options.timed_idle_s),
          d_length_key(options.length_tag.empty() ? pmt::PMT_NIL : pmt::mp(options.length_tag)),
          d_queue_bytes(options.queue_bytes), d_queue(options.queue_bytes),
          d_kernel(std::make_unique<kernel::PacketTransmitter>(link))
    {
        require_range("queue_bytes", options.queue_bytes,
                      LinkConfig::largest_payload_bytes + PacketQueue::overhead_bytes, 1e12,
                      "the longest packet must fit");
        require_range("lead_in_samples", d_lead_in_samples, 0, 1e9);
        require_range("timed_idle_s", d_timed_idle_s, 0, 1e6);
        transmitter_impl::set_gap_samples(options.gap_samples);
        if (options.start_time_s) {
            require(!d_continuous, "start_time_s cannot time a continuous stream");
            require_range("start_time_s", *options.start_time_s, 0, RadioTime::latest_s);
            d_next_time = RadioTime().after(*options.start_time_s);
        }
        // At high rates the default buffer holds too little time to ride out a thread switch.
        constexpr double buffered_s = 2e-3;
        for (int port = 0; port < d_port_count; ++port)
            set_min_output_buffer(
                port, long(std::clamp(link.sample_rate_hz() * buffered_s, 8192.0, 1e6)));

        message_port_register_in(d_pdus_port);
        message_port_register_out(d_sent_port);
        set_msg_handler(d_pdus_port, [this](const pmt::pmt_t& message) { accept(message); });
    }

    bool send(Span<const uint8_t> payload, bool more, double timeout_s) override
    {
        const std::size_t waiting = d_queue.push(packet_of_bytes(payload, more), timeout_s);
        if (waiting == 1)
            _post(d_pdus_port, d_wake_up);
        if (waiting == 0 && has_failed()) // room will never come
            check();
        return waiting > 0;
    }

    void finish() override { _post(d_pdus_port, pmt::PMT_EOF); }

    void set_link(const LinkConfig& link) override
    {
        require(link.transmit_antennas() == d_port_count,
                "a running transmitter keeps its outputs, so transmit_antennas cannot change");
        auto replacement = std::make_unique<kernel::PacketTransmitter>(link);
        const std::lock_guard lock(d_mutex);
        d_next_kernel = std::move(replacement);
    }

    void set_gap_samples(int gap_samples) override
    {
        require_range("gap_samples", gap_samples, 0, 1e9);
        const std::lock_guard lock(d_mutex);
        d_gap_samples = gap_samples;
    }

    TransmitterCounters counters() const override
    {
        const std::lock_guard lock(d_mutex);
        TransmitterCounters counters = d_counters;
        counters.queued = d_queue.size();
        return counters;
    }

    // unlock() comes here too, having emptied the buffers, so an unfinished burst starts again.
    void on_start() override
    {
        if (d_burst && d_kernel->remaining() <= d_kernel->link().tail_len())
            end_burst();
        d_begin_again = d_burst.has_value();
    }

    int work(int noutput_items, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        // The feeder's last PDUs can arrive after the scheduler has looked, but before its "done".
        while (const pmt::pmt_t message = delete_head_nowait(d_pdus_port))
            accept(message);

        const std::size_t room = noutput_items;
        if (std::exchange(d_begin_again, false)) {
            d_kernel->rewind();
            begin_burst(nitems_written(0));
        }
        const bool ending = d_finishing || finished();
        std::size_t written = 0;
        while (written < room && (d_burst || load_burst(nitems_written(0) + written, ending)))
            written += write_burst(outputs, written, room - written);

        if (ending && written == 0) {
            d_finishing = false;
            return WORK_DONE;
        }
        if (d_continuous && !ending) {
            for (void* output : outputs)
                std::fill_n(static_cast<gr_complex*>(output) + written, room - written, 0);
            written = room;
        }
        const std::lock_guard lock(d_mutex);
        d_counters.samples += written;
        return int(written);
    }

private:
    struct Burst {
        int ending_packets;
        int gap_samples;
        uint64_t first_item = 0;
        int64_t length = 0, remaining = 0;
    };

    void accept(const pmt::pmt_t& message)
    {
        if (pmt::is_eof_object(message)) {
            d_finishing = true;
        } else if (message != d_wake_up) {
            try {
                if (d_queue.push(packet_of_pdu(message), 0) == 0)
                    refuse(&TransmitterCounters::dropped, "the queue is full");
            } catch (const std::logic_error& error) { // PMT's errors are of this kind too
                refuse(&TransmitterCounters::malformed, error.what());
            }
        }
    }

    void refuse(uint64_t TransmitterCounters::*counter, const char* reason)
    {
        const std::lock_guard lock(d_mutex);
        const uint64_t count = ++(d_counters.*counter);
        if ((count & (count - 1)) == 0) // a flood must not become one of warnings
            d_logger->warn("PDU not sent ({:d} so far): {:s}", count, reason);
    }

    /*! Gives the kernel the packets that can share the next burst. \return whether more may come.
     */
    bool fill_kernel()
    {
        for (;;) {
            const bool joining = d_kernel->queued() > 0;
            {
                const std::lock_guard lock(d_mutex);
                if (joining && (d_next_kernel || d_flush == true || !d_kernel->has_room()))
                    return false;
                if (d_next_kernel)
                    d_kernel = std::move(d_next_kernel);
            }
            const std::optional<OutgoingPacket> packet = d_queue.pop(joining);
            if (!packet)
                return !d_queue.next_is_timed();
            // Runs that begin differently get different streams, and a repeated run the same
            // samples.
            if (packet->stream || !d_stream)
                d_stream = packet->stream.value_or(kernel::crc32(packet->payload) & 0xffff);
            d_kernel->enqueue(packet->payload, d_sequence, packet->more, *d_stream);
            d_sequence = (d_sequence + 1) % PacketHeader::sequence_modulus;
            d_sizes.push_back(packet->payload.size());
            d_flush = packet->flush;
            if (packet->time)
                d_next_time = packet->time;
        }
    }

    bool load_burst(uint64_t first_item, bool ending)
    {
        const bool open = fill_kernel();
        if (d_kernel->queued() == 0 || (open && d_flush == false && !ending))
            return false;
        const int ending_packets = d_kernel->begin_next();
        {
            const std::lock_guard lock(d_mutex);
            d_burst = Burst{ending_packets, d_gap_samples};
        }
        begin_burst(first_item);
        return true;
    }

    void begin_burst(uint64_t first_item)
    {
        d_burst->first_item = first_item;
        d_burst->length = d_burst->remaining =
            int64_t(d_lead_in_samples) + d_kernel->remaining() + d_burst->gap_samples;
        if (!pmt::is_null(d_length_key))
            tag_outputs(first_item, d_length_key, pmt::from_long(d_burst->length));
        if (d_continuous)
            return;
        tag_outputs(first_item, pmt::mp("tx_sob"), pmt::PMT_T);
        if (d_next_time)
            tag_outputs(first_item, pmt::mp("tx_time"), d_next_time->to_pmt());
    }

    void tag_outputs(uint64_t item, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < d_port_count; ++port)
            add_item_tag(port, item, key, value);
    }

    std::size_t write_burst(const gr_vector_void_star& outputs, std::size_t first, std::size_t room)
    {
        const int64_t count = std::min<int64_t>(room, d_burst->remaining);
        const int64_t lead_in_left = d_lead_in_samples - (d_burst->length - d_burst->remaining);
        const int64_t zeros = std::clamp<int64_t>(lead_in_left, 0, count);
        d_signals.clear();
        for (void* output : outputs) {
            gr_complex* out = static_cast<gr_complex*>(output) + first;
            d_signals.emplace_back(std::fill_n(out, zeros, 0), count - zeros);
        }
        const std::size_t sent = d_kernel->read_antennas(d_signals);
        for (const Samples& signal : d_signals) {
            std::fill(signal.begin() + sent, signal.end(), 0);
            kernel::clip_to_full_scale(signal);
        }
        d_burst->remaining -= count;
        if (d_burst->remaining == 0) {
            if (!d_continuous)
                tag_outputs(nitems_written(0) + first + count - 1, pmt::mp("tx_eob"), pmt::PMT_T);
            end_burst();
        }
        return count;
    }

    void report_sent(const Burst& burst)
    {
        const std::size_t bytes = d_sizes.front();
        pmt::pmt_t report = pmt::make_dict();
        const auto add = [&report](const char* key, long value) {
            report = pmt::acons(pmt::mp(key), pmt::from_long(value), report);
        };
        add("sequence", (d_sequence - d_sizes.size()) % PacketHeader::sequence_modulus);
        add("payload_bytes", bytes);
        add("sample_start", burst.first_item);
        add("sample_count", burst.length);
        if (d_kernel->link().air_format() == 2) // so that a sender can run far enough ahead
            add("queue_bytes", d_queue_bytes);
        d_sizes.pop_front();
        {
            const std::lock_guard lock(d_mutex);
            ++d_counters.packets;
            d_counters.payload_bytes += bytes;
        }
        message_port_pub(d_sent_port, report);
    }

    void end_burst()
    {
        if (d_next_time) {
            const double rate_hz = d_kernel->link().sample_rate_hz();
            const double idle_samples = std::ceil(d_timed_idle_s * rate_hz - 1e-6);
            d_next_time = d_next_time->after((double(d_burst->length) + idle_samples) / rate_hz);
        }
        for (int i = 0; i < d_burst->ending_packets; ++i)
            report_sent(*d_burst);
        d_burst.reset();
    }

    const pmt::pmt_t d_pdus_port = pmt::mp("pdus"), d_sent_port = pmt::mp("sent");
    // Posted so that the scheduler calls work() for a packet that came by send().
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL);
    const int d_port_count;
    const bool d_continuous;
    const int d_lead_in_samples;
    const double d_timed_idle_s;
    const pmt::pmt_t d_length_key;
    const int64_t d_queue_bytes;
    PacketQueue d_queue;

    // The scheduler's thread alone uses these.
    std::unique_ptr<kernel::PacketTransmitter> d_kernel;
    std::vector<Samples> d_signals;
    std::optional<Burst> d_burst;
    std::optional<RadioTime> d_next_time;
    uint32_t d_sequence = 0;         // of the next packet that the kernel gets
    std::deque<std::size_t> d_sizes; // of those that it has yet to finish
    std::optional<int> d_stream;
    std::optional<bool> d_flush; // of the last of them
    bool d_finishing = false, d_begin_again = false;

    mutable std::mutex d_mutex;
    std::unique_ptr<kernel::PacketTransmitter> d_next_kernel;
    int d_gap_samples = 0;
    TransmitterCounters d_counters;
};

} // namespace

transmitter::sptr transmitter::make(const LinkConfig& link, const TransmitterOptions& options)
{
    return gnuradio::make_block_sptr<transmitter_impl>(link, options);
}

} // namespace gr::otfs_window
