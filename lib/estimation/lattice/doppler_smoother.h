// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/lattice/scattering_prior.h"
#include "support/banded_lanes.h"

namespace gr::otfs_window::kernel
{

/*!
 * The Wiener smoother along time, for one series in each lane. The Doppler spectrum is fitted by an
 * autoregressive model, whose inverse covariance is banded. So the solve is linear in the number
 * of symbols, exact at a burst's ends, and takes a weight for each symbol.
 */
class DopplerSmoother
{
public:
    static constexpr int order = 8;

    /*!
     * Factors R⁻¹ / power + diag(weights).
     * \param powers each lane's prior variance; positive
     */
    void prepare(const ScatteringPrior& prior, const Lanes& powers, Span<const float> weights);
    /*!
     * In place, on several series that start `step` apart. Each has a value for each weight, with
     * `order` zeros on either side.
     */
    void solve(ComplexLanes* values, int series_count, std::ptrdiff_t step) const;
    /*! The posterior variance of each symbol. */
    Span<const Lanes> variances() const { return d_variances; }
    /*! The model's spectrum, which is a smoothed form of the prior's. */
    const std::array<float, ScatteringPrior::doppler_count>& spectrum() const { return d_spectrum; }

private:
    using Filter = std::array<std::complex<double>, order + 1>;
    void fit_model(const ScatteringPrior& prior);

    std::array<Filter, order + 1> d_whiteners{}; // of each order, scaled to unit output variance
    std::array<float, ScatteringPrior::doppler_count> d_spectrum{};
    Buffer<BandRow<order>> d_rows;
    Buffer<Lanes> d_variances;
};

} // namespace gr::otfs_window::kernel
