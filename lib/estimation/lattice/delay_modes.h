// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/lattice/scattering_prior.h"
#include "support/lanes.h"

namespace gr::otfs_window::kernel
{

/*! The strongest eigenvectors of a prior's covariance across a sub-band, one for each lane. */
class DelayModes
{
public:
    explicit DelayModes(const DelaySpace& space) : d_space(space) {}

    /*!
     * Keeps the modes above `least_power`, and at least one.
     * \return for each old mode, its coefficients in the new ones
     */
    std::array<Lanes, lane_count> design(Span<const float> delay_powers, float least_power);

    int count() const { return d_count; }
    /*! Each mode's variance; 1 in the unused lanes. */
    const Lanes& powers() const { return d_powers; }
    /*! The variance of the modes that were left out. */
    float neglected_power() const { return d_neglected_power; }
    /*! For each delay, its response's coefficient in each mode. */
    Span<const Lanes> delay_responses() const { return d_responses; }
    /*! [subcarrier][mode], and its adjoint. */
    StridedMatrix synthesis() const
    {
        return StridedMatrix::row_major(d_synthesis.data(), d_space.subband_len, d_count);
    }
    StridedMatrix analysis() const
    {
        return StridedMatrix::row_major(d_analysis.data(), d_count, d_space.subband_len);
    }

private:
    const DelaySpace& d_space;
    int d_count = 0;
    Lanes d_powers{};
    float d_neglected_power = 0;
    Buffer<Lanes> d_vectors, d_responses; // [q], [delay]
    Buffer<gr_complex> d_synthesis, d_analysis;
};

} // namespace gr::otfs_window::kernel
