// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/burst_modulator.h"
#include "format/lattice/burst_sizer.h"
#include "format/lattice/packet_framing.h"
#include "link/burst_reader.h"
#include "link/lattice/burst_decoder.h"
#include "receiver/lattice/header_receiver.h"
#include "sync/noise_sounder.h"
#include "sync/preamble_search.h"

#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * The stream's thread reads each header, trying each of its lengths as the samples come, and then
 * collects the burst for the pool. Only a good header ends the burst in progress, so a false
 * preamble costs nothing.
 */
class LatticeReader : public BurstReader
{
public:
    LatticeReader(const LinkConfig& link, ReceiverOutput& output, Options options)
        : d_link(link), d_frame(link.frame()), d_margin(d_frame.prefix_len()), d_output(output),
          d_space(d_frame),
          d_search(lattice_preamble(link), d_frame, link.max_carrier_offset_hz(), link.antennas()),
          d_sounder(lattice_preamble(link), d_frame), d_headers(d_frame, d_space, link.antennas()),
          d_header_samples(link.antennas()),
          d_pool(
              options.threads, bursts_per_thread, options.live_rate_hz,
              [this](int thread, std::size_t slot, AttemptBudget* budget) {
                  d_decoders[thread]->decode(d_jobs[slot], budget);
              },
              [this](std::size_t slot) { hand_on(d_jobs[slot]); })
    {
        for (int i = 0; i < options.threads; ++i)
            d_decoders.push_back(std::make_unique<BurstDecoder>(link, d_space, options.thorough));
        d_jobs.resize(d_pool.slot_count());
    }

    int look_back_len() const override
    {
        const int longest = header_symbol_count(d_frame, BurstHeader::length_class_count - 1);
        return d_search.look_back_len() + longest * d_frame.symbol_len() + 2 * d_margin;
    }

    WantedSignal wanted_signal() const override
    {
        WantedSignal wanted(d_frame.sample_rate_hz(),
                            d_frame.delay_bins() * d_frame.subcarrier_spacing_hz(),
                            d_link.max_carrier_offset_hz());
        // The defaults are times that suit 15 kHz subcarriers. At other spacings, a block that is
        // shorter than the chirp takes it for a sweeping tone, and a whole burst can be a pulse.
        const int period = preamble_period(d_frame);
        wanted.block_len = std::min(std::clamp(wanted.block_len, 2 * period, 8 * period),
                                    WantedSignal::largest_block_len);
        wanted.steady_len = std::max(
            std::clamp(wanted.steady_len, d_frame.fft_size(), 2 * d_frame.fft_size()), period);
        const int shortest_burst_len = d_link.preamble_len() + 3 * d_frame.symbol_len();
        wanted.longest_pulse_len = std::min(wanted.longest_pulse_len, 2 * shortest_burst_len / 3);
        wanted.lacks_lines = true;
        wanted.longest_burst_len = largest_symbol_count(d_frame) * d_frame.symbol_len();
        return wanted;
    }

    void advance(const RecentSamples& samples) override
    {
        for (;;) {
            const int64_t header_end = d_candidate ? end_of_try(*d_candidate) : INT64_MAX;
            const int64_t burst_end = d_burst ? d_burst->end : INT64_MAX;
            const int64_t limit = std::min({header_end, burst_end, samples.end()});
            collect(samples, limit);
            if (const std::optional<Acquisition> found = d_search.next(samples, limit))
                consider(*found, d_sounder.mixer_for(samples, *found));
            else if (burst_end == limit)
                submit_burst(true);
            else if (header_end == limit)
                try_header(samples);
            else
                return;
        }
    }

    void finish(RecentSamples& samples) override
    {
        // The search lags the stream, and a burst that lacks only its end may still decode.
        const int64_t end = samples.end();
        const Buffer<gr_complex> zeros(d_link.preamble_len() + d_frame.symbol_len());
        for (ConstSamples rest = zeros; !rest.empty(); advance(samples))
            rest = rest.subspan(samples.append(rest).count);
        if (d_burst)
            submit_burst(false);
        drop_candidate();
        d_search.restart(end);
    }

    void settle() override { d_pool.wait_until_idle(); }

    OrderedPool& pool() override { return d_pool; }

private:
    /*! Enough that the other threads keep busy while one makes every attempt. */
    static constexpr int bursts_per_thread = 4;

    /*! A preamble whose header is still to be read. */
    struct Candidate {
        Acquisition found;
        bool inside_burst; //!< and so most likely false
        AntennaMixer mixer;
        int length_class = 0;
        std::vector<BurstMeasures> measures = {}; //!< of each branch, once a header has been tried
        AntennaPowers powers = {};
    };
    struct Burst {
        int64_t next, end; //!< of the samples to collect
    };

    int64_t first_sample_of(const Candidate& candidate) const
    {
        return candidate.found.start + d_link.preamble_len() - d_margin;
    }
    int64_t end_after(const Candidate& candidate, int symbols) const
    {
        return first_sample_of(candidate) + d_margin + int64_t(symbols) * d_frame.symbol_len();
    }
    int64_t end_of_try(const Candidate& candidate) const
    {
        return end_after(candidate, header_symbol_count(d_frame, candidate.length_class));
    }

    void consider(const Acquisition& found, const AntennaMixer& mixer)
    {
        drop_candidate();
        const bool inside = found.start + d_link.preamble_len() / 2 < d_busy_until;
        d_candidate = Candidate{found, inside, mixer};
    }

    BurstJob& new_job(const Candidate& candidate)
    {
        d_output.count(&ReceiverCounters::preambles);
        BurstJob& job = d_jobs[d_pool.vacant()];
        job.layout.reset();
        job.report = {};
        job.report.sample_start = std::max<int64_t>(candidate.found.start, 0);
        job.report.sample_count = d_link.preamble_len();
        job.report.carrier_offset_hz = candidate.found.cycles_per_sample * d_frame.sample_rate_hz();
        if (!candidate.measures.empty())
            report_measures(candidate.measures, candidate.mixer, candidate.powers, job.report);
        return job;
    }

    void drop_candidate()
    {
        const std::optional<Candidate> candidate = std::exchange(d_candidate, {});
        if (!candidate || candidate->inside_burst)
            return;
        if (d_burst)
            submit_burst(false);
        if (d_pool.is_full(false))
            return d_output.count_dropped_burst();
        new_job(*candidate).report.outcome =
            candidate->measures.empty() ? BurstOutcome::truncated : BurstOutcome::header_error;
        d_pool.submit();
    }

    std::optional<BurstLayout> layout_of(const std::optional<BurstHeader>& header) const
    {
        try {
            if (header && header->layers > 1 && !has_room_for_two_layers(d_frame))
                return {};
            return header ? std::optional<BurstLayout>(std::in_place, d_frame, *header)
                          : std::nullopt;
        } catch (const std::invalid_argument&) { // chance can pass a CRC of 16 bits
            return {};
        }
    }

    void try_header(const RecentSamples& samples)
    {
        if (!d_candidate)
            return;
        Candidate& candidate = *d_candidate;
        const int symbols = header_symbol_count(d_frame, candidate.length_class);
        const int64_t first = first_sample_of(candidate);
        std::vector<Samples> cuts;
        for (Buffer<gr_complex>& kept : d_header_samples) {
            const ConstSamples cut =
                samples.view(first, int(end_of_try(candidate) - first), int(cuts.size()));
            kept.assign(cut.begin(), cut.end());
            cuts.emplace_back(kept);
        }
        AntennaPowers powers;
        powers.mix(candidate.mixer, cuts);
        const SymbolTiming timing{d_margin, SymbolTiming::first_reference_delay(d_frame),
                                  candidate.found.cycles_per_sample};
        for (int i = 0; i < d_link.antennas(); ++i) {
            read_excisions(first, int(cuts[i].size()), d_header_excisions[i], i);
            d_headers.repair(i).begin(&d_header_excisions[i], first);
        }
        std::optional<BurstLayout> layout = layout_of(
            d_headers.read(std::vector<ConstSamples>(cuts.begin(), cuts.end()), timing, symbols));
        // A longer try can run past a short burst's end, so the first is the one to report.
        if (candidate.measures.empty()) {
            candidate.measures = d_headers.measures(timing);
            candidate.powers = powers;
        }
        if (layout)
            return begin_burst(Candidate(candidate), timing, std::move(*layout));
        while (candidate.length_class < BurstHeader::length_class_count &&
               header_symbol_count(d_frame, candidate.length_class) == symbols)
            ++candidate.length_class;
        if (candidate.length_class == BurstHeader::length_class_count)
            drop_candidate();
    }

    void begin_burst(const Candidate& candidate, const SymbolTiming& timing, BurstLayout layout)
    {
        d_candidate.reset();
        if (d_burst)
            submit_burst(false);
        d_busy_until = end_after(candidate, layout.symbol_count());
        d_search.probe_until(d_busy_until);
        if (d_pool.is_full())
            return d_output.count_dropped_burst();
        BurstJob& job = new_job(candidate);
        d_burst = Burst{first_sample_of(candidate), d_busy_until};
        job.report.sample_count = d_busy_until - candidate.found.start + d_link.tail_len();
        job.report.burst_header = layout.header;
        job.report.code_rate =
            layout.code ? double(layout.code->message_bits()) / layout.code->coded_bits() : 1;
        job.layout = std::move(layout);
        job.timing = timing;
        job.first_sample = d_burst->next;
        job.mixer = candidate.mixer;
        job.monitored = d_output.monitoring;
        job.wants_hard_bits = d_output.wants_hard_bits;
        job.samples.resize(d_link.antennas());
        job.noise.clear();
        for (int i = 0; i < d_link.antennas(); ++i) {
            job.noise.push_back(d_headers.noise(i));
            job.samples[i].resize(d_burst->end - d_burst->next);
        }
    }

    void collect(const RecentSamples& samples, int64_t limit)
    {
        if (!d_burst || limit <= d_burst->next)
            return;
        for (int i = 0; i < samples.antennas(); ++i) {
            const ConstSamples fresh = samples.view(d_burst->next, int(limit - d_burst->next), i);
            BurstJob& job = d_jobs[d_pool.vacant()];
            std::copy(fresh.begin(), fresh.end(),
                      &job.samples[i][d_burst->next - job.first_sample]);
        }
        d_burst->next = limit;
    }

    void submit_burst(bool whole)
    {
        d_burst.reset();
        BurstJob& job = d_jobs[d_pool.vacant()];
        if (whole && job.layout) {
            job.excisions.resize(d_link.conditioning() ? d_link.antennas() : 0);
            for (int i = 0; i < int(job.excisions.size()); ++i)
                read_excisions(job.first_sample, int(job.samples[0].size()), job.excisions[i], i);
            job.soft_buffer = d_soft_buffers.for_burst(*job.layout);
            if (job.soft_buffer && job.layout->header.redundancy_version != 0)
                await_earlier_transmissions(job);
        } else {
            job.layout.reset();
            job.report.outcome = BurstOutcome::truncated;
            d_busy_until = 0;
        }
        d_pool.submit(job.report.sample_count);
    }

    // A live stream cannot wait, so a burst whose buffer is still in use is decoded alone.
    void await_earlier_transmissions(BurstJob& job)
    {
        constexpr int own_holders = 2; // d_soft_buffers and the job
        if (!d_pool.is_live())
            d_pool.wait_until_idle();
        else if (job.soft_buffer.use_count() > own_holders)
            job.soft_buffer.reset();
    }

    void report_excisions(BurstJob& job) const
    {
        InterferenceMeasures sum;
        for (const Excisions& excisions : job.excisions)
            sum += excisions.measure(job.first_sample, int(job.samples[0].size()),
                                     1 / d_frame.samples_per_delay_bin());
        report_interference(sum, int(job.excisions.size()), job.report);
    }

    void hand_on(BurstJob& job)
    {
        BurstReport& report = job.report;
        if (job.layout) {
            const BurstHeader& header = job.layout->header;
            d_output.count(&ReceiverCounters::frames, job.layout->frames.size());
            d_output.count(&ReceiverCounters::retries, report.retries);
            d_output.count(&ReceiverCounters::hurried_bursts, job.hurried);
            report_excisions(job);
            const bool has_packets = header.type == BurstHeader::packets_type;
            if (has_packets && !job.message.empty())
                deliver_packets(header, job);
            if (report.outcome == BurstOutcome::delivered && (job.monitored || !has_packets))
                report.message = job.message;
        }
        d_output.report(std::move(report));
        job.soft_buffer.reset();
        if (d_pool.is_live()) // or each of its many slots would keep a burst's memory
            job = {};
    }

    void deliver_packets(const BurstHeader& header, BurstJob& job)
    {
        for (NumberedPacket& framed : d_deframer.read(header, job.message)) {
            ReceivedPacket packet;
            packet.header = {header.modulation, CodeRate::none, int(framed.payload.size()),
                             framed.sequence, framed.more};
            packet.payload = std::move(framed.payload);
            packet.stream = header.stream;
            packet.code_rate = job.report.code_rate;
            packet.evm = job.evm;
            if (job.report.packets++ == 0 && job.monitored) {
                packet.symbols = job.symbols;
                packet.channel = job.report.channel;
            }
            d_output.deliver(std::move(packet), job.report);
        }
    }

    const LinkConfig d_link;
    const FrameFormat d_frame;
    const int d_margin;
    ReceiverOutput& d_output;
    const DelaySpace d_space;
    PreambleSearch d_search;
    NoiseSounder d_sounder;
    HeaderReceiver d_headers;
    std::array<Excisions, AntennaMixer::most_antennas> d_header_excisions;
    std::vector<Buffer<gr_complex>> d_header_samples;
    std::optional<Candidate> d_candidate;
    std::optional<Burst> d_burst;
    int64_t d_busy_until = 0; // the end of the latest burst that had a header
    PacketDeframer d_deframer;
    SoftBuffers d_soft_buffers;
    std::vector<std::unique_ptr<BurstDecoder>> d_decoders;
    std::vector<BurstJob> d_jobs;
    OrderedPool d_pool; // last, so that its threads end before what they use
};

} // namespace

std::unique_ptr<BurstReader> make_lattice_reader(const LinkConfig& link, ReceiverOutput& output,
                                                 BurstReader::Options options)
{
    return std::make_unique<LatticeReader>(link, output, options);
}

} // namespace gr::otfs_window::kernel
