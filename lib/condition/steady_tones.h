// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/excisions.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*!
 * Follows DC and a few spurs from hop to hop, and subtracts those that are strong and steady. A
 * notch would take a hundredth of the signal along with each, which is more than 256QAM bears.
 */
class SteadyTones
{
public:
    explicit SteadyTones(int hop_len) : d_hop_len(hop_len), d_phasors(hop_len) { restart(); }

    void restart();
    bool is_subtracting() const { return !d_sum.empty(); }
    /*! \param offset of the samples within the present hop */
    void subtract(Samples samples, int offset) const;
    /*! \param hop whole, as subtract() left it */
    void end_hop(ConstSamples hop);
    /*! Begins to follow a block's strongest spectral line, if it has a new one. */
    void look(ConstSamples bins);

private:
    struct Measure {
        gr_complex amplitude; //!< in the middle of its hop
        float weight;         //!< 1 over the power of all else
    };
    struct Tone {
        double cycles_per_sample = 0;
        std::deque<Measure> measures = {}; //!< the latest first
        gr_complex predicted = 0;          //!< for the middle of the present hop
        bool subtracted = false;
    };

    void make_phasors(const Tone& tone);
    /*! \return false if this is no steady tone */
    bool follow(Tone& tone, ConstSamples hop, float power);
    void refine_frequency(Tone& tone) const;
    void predict(Tone& tone) const;
    bool is_dc(const Tone& tone) const { return &tone == d_tones.data(); }

    int d_hop_len;
    std::vector<Tone> d_tones;
    Buffer<gr_complex> d_phasors, d_sum; // d_sum is empty while nothing is subtracted
};

} // namespace gr::otfs_window::kernel
