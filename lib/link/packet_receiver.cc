// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/packet_receiver.h>

#include "link/burst_reader.h"
#include "support/require.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

int decoder_threads(const LinkConfig& link, int threads, bool live)
{
    require_range("threads", threads, 0, PacketReceiver::largest_thread_count);
    // Near its threshold, a sample of air format 2 costs about twice as much. A live
    // receiver pays for threads anyway, so it takes them for any radio preset.
    const double one_thread_rate_hz = live ? 1e6 : 4e6;
    const double load = link.air_format() == 1 ? 1 : 2 * link.antennas();
    if (threads > 0 || load * link.sample_rate_hz() <= one_thread_rate_hz)
        return std::max(threads, 1);
    return std::clamp(int(std::thread::hardware_concurrency()), 1, 4);
}

} // namespace

class PacketReceiver::Parts
{
public:
    Parts(const LinkConfig& link, Deliver deliver, int thread_count, bool thorough, bool live)
        : threads(decoder_threads(link, thread_count, live)), output(std::move(deliver)),
          reader((link.air_format() == 1 ? make_segment_reader : make_lattice_reader)(
              link, output, {threads, thorough, live ? link.sample_rate_hz() : 0})),
          d_samples(reader->look_back_len(), link.antennas())
    {
        if (link.conditioning())
            reader->set_conditioner(d_conditioner.emplace(
                reader->wanted_signal(), reader->look_back_len(), link.antennas()));
    }

    void process(Span<const ConstSamples> samples)
    {
        require_size("the streams, one for each antenna,", samples.size(), d_samples.antennas());
        for (const ConstSamples& own : samples)
            require_size("each antenna's samples", own.size(), samples[0].size());
        output.count(&ReceiverCounters::samples, samples[0].size());
        if (!d_conditioner)
            return read(samples);
        d_conditioner->process(samples,
                               [this](Span<const ConstSamples> conditioned) { read(conditioned); });
        count_removals();
    }

    void finish()
    {
        if (d_conditioner) {
            d_conditioner->finish(
                [this](Span<const ConstSamples> conditioned) { read(conditioned); });
            count_removals();
        }
        const int64_t end = d_samples.end();
        reader->finish(d_samples);
        d_samples.restart(end);
        if (d_conditioner)
            d_conditioner->restart(end);
    }

    const int threads;
    ReceiverOutput output;
    const std::unique_ptr<BurstReader> reader;

private:
    void read(Span<const ConstSamples> samples)
    {
        for (std::size_t done = 0; done < samples[0].size();) {
            const auto [count, bad_count] = d_samples.append(samples, done);
            done += count;
            if (bad_count > 0)
                output.count(&ReceiverCounters::bad_samples, bad_count);
            reader->advance(d_samples);
        }
    }

    void count_removals()
    {
        const Conditioner::Totals now = d_conditioner->totals(),
                                  before = std::exchange(d_counted, now);
        output.count(&ReceiverCounters::bad_samples, now.bad_samples - before.bad_samples);
        output.count(&ReceiverCounters::pulses, now.pulses - before.pulses);
        output.count(&ReceiverCounters::blanked_samples,
                     now.blanked_samples - before.blanked_samples);
        output.count(&ReceiverCounters::notched_samples,
                     now.notched_samples - before.notched_samples);
    }

    RecentSamples d_samples;
    std::optional<ConditionerBank> d_conditioner;
    Conditioner::Totals d_counted;
};

PacketReceiver::PacketReceiver(const LinkConfig& link, Deliver deliver, int threads, bool thorough,
                               bool live)
    : d_parts(std::make_unique<Parts>(link, std::move(deliver), threads, thorough, live))
{
}

PacketReceiver::~PacketReceiver() = default;

int PacketReceiver::threads() const { return d_parts->threads; }
void PacketReceiver::set_monitoring(bool monitoring) { d_parts->output.monitoring = monitoring; }
void PacketReceiver::process(ConstSamples samples) { d_parts->process({&samples, 1}); }
void PacketReceiver::process_antennas(Span<const ConstSamples> samples)
{
    d_parts->process(samples);
}
void PacketReceiver::wait() { d_parts->reader->pool().wait_until_idle(); }

void PacketReceiver::wait_for(double timeout_s)
{
    require_range("timeout_s", timeout_s, 0, 1e9);
    d_parts->reader->pool().wait_for(timeout_s);
}

void PacketReceiver::finish()
{
    d_parts->finish();
    d_parts->reader->settle();
}

ReceiverCounters PacketReceiver::counters() const { return d_parts->output.counters(); }

void PacketReceiver::set_reporter(Report report, bool hard_bits)
{
    d_parts->output.set_reporter(std::move(report));
    d_parts->output.wants_hard_bits = hard_bits;
}

void PacketReceiver::mark_gap()
{
    d_parts->output.count(&ReceiverCounters::gaps);
    d_parts->finish();
    if (!d_parts->reader->pool().is_live()) // or one overflow would cause the next
        d_parts->reader->settle();
}

} // namespace gr::otfs_window::kernel
