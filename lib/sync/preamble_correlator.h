// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/fft.h>

#include "format/preamble.h"
#include "support/rotation.h"
#include "sync/recent_samples.h"

namespace gr::otfs_window::kernel
{

/*! Correlation energy in 64 equal groups of cyclic lags. Noise alone averages 1 for each lag. */
struct LagProfile {
    static constexpr int group_count = 64;

    /*! Two neighbouring groups, from `group` on: about the width of one cluster of echoes. */
    struct Window {
        int group = 0;
        float energy = 0;
    };
    float window_energy(int group) const
    {
        return energies[group] + energies[(group + 1) % group_count];
    }
    Window strongest_window() const;
    LagProfile& operator+=(const LagProfile& other);

    std::array<float, group_count> energies{};
};

/*!
 * Cyclic correlation of one period of samples with the chirp or the marker. Only the phase of each
 * FFT bin is used, so that no input scale, DC, spur or colour of noise moves the thresholds.
 *
 * This is the phase transform (PHAT) of C. H. Knapp and G. C. Carter, "The generalized correlation
 * method for estimation of time delay", IEEE Trans. ASSP 24(4), 1976.
 *
 * With several antennas, each first loses what it shares with those before it. That takes an
 * interferer out of all but the first and leaves their noises uncorrelated, so their energies add.
 */
class PreambleCorrelator
{
public:
    explicit PreambleCorrelator(Preamble preamble, int antennas = 1);

    const Preamble& preamble() const { return d_preamble; }
    int period() const { return d_preamble.period; }
    int antennas() const { return d_antennas; }
    /*! Of bins and correlations, which hold a period of each antenna in turn. */
    int row_len() const { return d_antennas * period(); }
    int group_len() const { return period() / LagProfile::group_count; }

    /*! What noise alone exceeds in a Window, summed over periods, as rarely as a normal variable
     * exceeds `sigmas`. */
    float threshold(int periods, float sigmas) const;

    /*! From one period of samples to its FFT bins, each of unit magnitude. */
    void whiten(ConstSamples samples, Samples bins);
    /*! The same on every antenna, after `rotation` if there is one. */
    void whiten(const RecentSamples& samples, int64_t first, Samples bins,
                const Rotation* rotation = nullptr, int rotation_first = 0);
    /*! \return the value at each lag, until the next call, for a signal `shift` bins too high. */
    ConstSamples correlate(ConstSamples bins, ConstSamples reference, int shift = 0);
    LagProfile profile(ConstSamples correlation);

private:
    void decorrelate(Samples bins, Span<const float> energies) const;

    Preamble d_preamble;
    int d_antennas;
    BatchFft d_to_bins, d_to_lags;
    Buffer<gr_complex> d_product, d_correlation;
    Buffer<float> d_powers;
};

} // namespace gr::otfs_window::kernel
