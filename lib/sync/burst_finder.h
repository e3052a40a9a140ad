// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/conditioner_bank.h"
#include "sync/burst_aligner.h"
#include "sync/noise_sounder.h"
#include "sync/preamble_search.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*! Finds each FrameBurst in a stream. How the stream is cut into calls changes nothing. */
class BurstFinder
{
public:
    /*! Once all is done, preambles = bursts + dropped_bursts. */
    struct Counts {
        uint64_t samples = 0, bad_samples = 0, preambles = 0, dropped_bursts = 0, bursts = 0;
        uint64_t missed_frames = 0, pulses = 0, blanked_samples = 0, notched_samples = 0;
    };
    struct Found {
        AlignedBurst measures; //!< its `start` counts from `origin`
        int64_t origin;
        int missed_frames; //!< since the last burst
    };

    /*! The second and third arguments are BurstAligner's. */
    BurstFinder(const FrameBurst& burst, std::unique_ptr<FrameTracker> tracker,
                bool keeps_emulated_channel, double max_carrier_offset_hz, int antennas = 1);

    BurstAligner& aligner() { return d_aligner; }
    const Counts& counts() const { return d_counts; }
    /*! No burst that is still to be given begins before this sample. */
    int64_t earliest_start() const { return d_samples.end() - latency_len(); }

    /*! Puts a Conditioner for this signal in front of the search, in place of any other. */
    void condition_for(const WantedSignal& wanted);

    /*! Only once next() has given nothing. \return how many samples it took, at least one. */
    std::size_t write(Span<const ConstSamples> antennas);
    /*! No more samples will come, so next() is not to wait for any. */
    void finish();
    /*! Writes the next whole burst's frames, one antenna's after another's, if the samples so far
     * hold one. */
    std::optional<Found> next(Samples frames);

private:
    /*! How long after its preamble a burst can be given, in samples. */
    int latency_len() const { return d_aligner.span_len() + d_search.look_back_len(); }
    void keep_conditioned(Span<const ConstSamples> antennas);
    void count_removals();
    void end_conditioning();
    struct Waiting : Acquisition {
        AntennaMixer mixer;
    };

    std::optional<AlignedBurst> align(int64_t origin, const Waiting& burst, Samples frames);
    void add_preamble(const Acquisition& found);
    int count_missed(const Found& found);

    int d_frame_count, d_frame_len, d_frames_len, d_preamble_len;
    BurstAligner d_aligner;
    PreambleSearch d_search;
    NoiseSounder d_sounder;
    RecentSamples d_samples;
    std::vector<Buffer<gr_complex>> d_branches;
    std::optional<ConditionerBank> d_conditioner;
    Conditioner::Totals d_counted;
    std::vector<Buffer<gr_complex>> d_conditioned; // which d_samples has not yet taken
    std::deque<Waiting> d_waiting;
    std::optional<Found> d_last;
    bool d_finished = false;
    Counts d_counts;
};

} // namespace gr::otfs_window::kernel
