// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/lattice/scattering_prior.h"
#include "tiles/tile_lattice.h"

#include <map>
#include <tuple>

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
    /*! From count() rows to those of a sub-band, and the adjoint. */
    void synthesize(const ComplexLanes* by_mode, ComplexLanes* subband);
    void analyze(const ComplexLanes* subband, ComplexLanes* by_mode);

    /*! The modes on a sub-band's pilots, which lie on other subcarriers in each lane. */
    struct Comb {
        Buffer<ComplexLanes> modes; //!< [pilot][mode]
        Buffer<Lanes> inside;       //!< for each pilot, 1 where it lies within the sub-band
    };
    /*! Until the next design, which the lattice must live to see. */
    const Comb& comb(const TileLattice& lattice, int layer, int first_subcarrier);

private:
    const DelaySpace& d_space;
    int d_count = 0;
    Lanes d_powers{};
    float d_neglected_power = 0;
    Buffer<Lanes> d_vectors, d_responses;   // [q], [delay]
    Buffer<ComplexLanes> d_basis, d_halves; // [subcarrier], with a lane for each mode
    std::map<std::tuple<const TileLattice*, int, int>, Comb> d_combs;
};

} // namespace gr::otfs_window::kernel
