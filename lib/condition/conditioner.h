// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/band_finder.h"
#include "condition/iq_balancer.h"
#include "condition/pulse_blanker.h"
#include "condition/steady_tones.h"

namespace gr::otfs_window::kernel
{

/*!
 * Cleans one antenna's stream before synchronisation: blanks pulses, corrects IQ imbalance, and
 * notches narrow signals and neighbours in the band edges. DC and spurs are subtracted only
 * from a signal that lacks lines of its own, and only if they are strong.
 *
 * Output sample i is input sample i, and how the stream is cut into calls changes no bit of it.
 * Clean samples pass unchanged, and fewer than chunk_len are held back. It holds more from an
 * abrupt rise until that proves to be a pulse or a burst, and up to a block while there is a band
 * to notch. In clean air it transforms only an occasional block.
 */
class Conditioner
{
public:
    /*! process() calls its sink at most once for each so many samples. */
    static constexpr int largest_piece = 4096;

    /*! \param kept_len how far before the latest output excisions() may be asked to reach */
    Conditioner(const WantedSignal& wanted, int kept_len);

    /*! Forgets all that it has learnt and holds. The next sample has this index. */
    void restart(int64_t first_sample = 0);

    /*! Takes any number of samples, of any value, and calls sink(ConstSamples) with the output. */
    template <class Sink>
    void process(ConstSamples samples, Sink sink)
    {
        while (!samples.empty()) {
            samples = samples.subspan(append(samples));
            if (const ConstSamples out = advance(); !out.empty())
                sink(out);
        }
    }

    /*! Gives all that it holds. Call restart() before another stream. */
    template <class Sink>
    void finish(Sink sink)
    {
        for (d_last = d_end; d_released < d_last;) {
            append_padding();
            if (const ConstSamples out = advance(); !out.empty())
                sink(out);
        }
    }

    /*! What was removed from these samples, which the sink has been given. */
    void excisions(int64_t first_sample, int sample_count, Excisions& out) const;

    /*! Since construction. */
    struct Totals {
        uint64_t bad_samples = 0; //!< NaN, infinite or above 1e9, and so read as zero
        uint64_t pulses = 0, blanked_samples = 0;
        uint64_t notched_samples = 0; //!< from which any band was removed
    };
    const Totals& totals() const { return d_totals; }
    /*! The image that is being removed, over the signal, in amplitude. It runs ahead of the output.
     */
    gr_complex image() const { return d_balancer.image(); }

private:
    void make_room();
    std::size_t append(ConstSamples samples);
    void append_padding();
    ConstSamples advance();
    void subtract_tones(StreamView stream, int64_t end);
    void end_hop(StreamView stream);
    bool is_worth_a_look(StreamView stream);
    void notch(Samples block, Span<const Excision> bands);
    int64_t blank(PulseBlanker& blanker, StreamView stream, int64_t limit);
    void blank_again(StreamView stream, int64_t first, int64_t end);

    const int d_block_len, d_hop_len, d_look_stride, d_watched_hops, d_kept_len;
    PulseBlanker d_blanker, d_late_blanker; // the second finds pulses that a band had hidden
    std::optional<SteadyTones> d_tones;
    IqBalancer d_balancer;
    BlockSpectrum d_spectrum;
    BandFinder d_finder;
    Buffer<gr_complex> d_samples, d_overlap;
    Buffer<gr_complex> d_unbalanced; // the present hop, for d_tones
    Excisions d_removed;
    std::vector<std::pair<int64_t, gr_complex>> d_images; // each from that sample on
    Totals d_totals;

    // Indices count from the restart, which was at d_origin.
    int64_t d_origin = 0, d_first = 0, d_end = 0, d_last = 0;
    int64_t d_balanced = 0, d_notched = 0, d_cleaned = 0, d_released = 0;
    int64_t d_next_look = 0, d_observed = 0;
    int d_hops_to_watch = 0; // above 0, every block is judged before its samples leave
    int d_hits_in_a_row = 0;
    bool d_has_overlap = false;
    float d_looked_power = 0;
};

} // namespace gr::otfs_window::kernel
