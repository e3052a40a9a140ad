// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * The posterior mean on one axis of a QAM constellation, as a broken line, for many values in the
 * same noise. The line's slope is the posterior variance over that of the noise.
 */
class TabulatedDenoiser
{
public:
    /*! Not for BPSK. \param variance of the complex noise */
    TabulatedDenoiser(Modulation modulation, float variance);

    /*! For a multiple of 16 values. May work in place. \return the sum of the slopes */
    float apply(Span<const float> values, float* means) const;
    float slope_at_zero() const { return d_slopes[0]; }

private:
    static constexpr int piece_count = 32; // two of AVX-512's registers
    alignas(64) std::array<float, piece_count> d_offsets{}, d_slopes{};
    float d_pieces_per_unit;
};

} // namespace gr::otfs_window::kernel
