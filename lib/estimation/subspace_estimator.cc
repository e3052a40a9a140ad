// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/subspace_estimator.h>

#include "estimation/data_fit.h"
#include "estimation/lattice_estimator.h"
#include "estimation/pilot_fit.h"
#include "support/require.h"

namespace gr::otfs_window::kernel
{

namespace
{

FrameFormat with_one_term(FrameSpec spec)
{
    spec.channel_terms = 1;
    return FrameFormat(spec);
}

} // namespace

struct SubspaceEstimator::Parts {
    Parts(const FrameFormat& frame, Window tx, Window rx)
        : tx_window(std::move(tx)), rx_window(std::move(rx)),
          kept_design(tx_window.is_rectangular() && rx_window.is_rectangular()
                          ? SubspaceDesign::shared(frame)
                          : std::make_shared<SubspaceDesign>(frame, tx_window, rx_window)),
          design(*kept_design), basis(frame, design), pilot_fit(frame, design),
          data_fit(frame, design, basis, tx_window, rx_window), fit{basis.new_coefficients()},
          unwindowed(rx_window.is_rectangular() ? 0 : frame.cell_count())
    {
    }

    ConstSamples without_window(ConstSamples tf)
    {
        if (rx_window.is_rectangular())
            return tf;
        rx_window.undo(tf, unwindowed);
        return unwindowed;
    }

    /*! Leaves out the weakest Slepian functions, as long as they hold far less than the error. */
    void write(ChannelState& channel)
    {
        constexpr float negligible_share = 0.01f; // adds 0.04 dB to the error
        int count = fit.z.rows;
        for (float dropped = 0; count > 1; --count) {
            dropped += design.time_shares[count - 1] *
                       energy(row_of(fit.z.values, count - 1, fit.z.columns)) *
                       design.delays.per_bin / fit.z.columns;
            if (!(dropped < negligible_share * fit.error_variance))
                break;
        }
        basis.synthesize(fit.z, count, channel);
        channel.noise_variance = fit.noise_variance;
        channel.error_variance = fit.error_variance;
        if (channel.frame().channel_terms() * tx_window.doppler_bins() < design.time_to_terms.rows)
            channel.error_variance += basis.interference_power(count);
    }

    const Window tx_window, rx_window;
    const std::shared_ptr<const SubspaceDesign> kept_design;
    const SubspaceDesign& design;
    SubspaceBasis basis;
    PilotFit pilot_fit;
    DataFit data_fit;
    SubspaceFit fit;
    Buffer<gr_complex> unwindowed;
};

struct SubspaceEstimator::LatticeParts {
    explicit LatticeParts(const FrameFormat& frame)
        : estimator(frame), symplectic(frame), means(frame.cell_count())
    {
    }

    LatticeEstimator estimator;
    SymplecticFft symplectic;
    Buffer<gr_complex> means;
};

SubspaceEstimator::SubspaceEstimator(const FrameFormat& frame)
    : Estimator(frame), d_response_frame(with_one_term(frame.spec()))
{
    if (frame.has_lattice())
        d_lattice = std::make_unique<LatticeParts>(frame);
    else
        d_parts = std::make_unique<Parts>(frame, Window(frame), Window(frame));
}

SubspaceEstimator::~SubspaceEstimator() = default;

void SubspaceEstimator::set_windows(const Window& tx, const Window& rx)
{
    if (d_lattice)
        return d_lattice->estimator.set_windows(tx, rx);
    const auto same = [](const Window& a, const Window& b) {
        return std::equal(a.values().begin(), a.values().end(), b.values().begin());
    };
    tx.require_fits(d_frame);
    rx.require_fits(d_frame);
    if (!same(tx, d_parts->tx_window) || !same(rx, d_parts->rx_window))
        d_parts = std::make_unique<Parts>(d_frame, tx, rx);
}

void SubspaceEstimator::fit_pilot(ConstSamples tf, ChannelState& channel)
{
    if (d_lattice) {
        d_lattice->estimator.fit_pilots(tf, d_noise_variance);
        return d_lattice->estimator.write(channel);
    }
    d_parts->pilot_fit.run(d_parts->without_window(tf), d_noise_variance, d_parts->fit);
    d_parts->write(channel);
}

void SubspaceEstimator::estimate(ConstSamples tf, ChannelState& channel)
{
    require_matching(tf, channel);
    fit_pilot(tf, channel);
}

FrameFormat SubspaceEstimator::response_frame() const { return d_response_frame; }

void SubspaceEstimator::estimate_response(ConstSamples tf, ChannelState& response)
{
    require_size("the TF grid", tf.size(), d_frame.cell_count());
    require(response.frame() == d_response_frame,
            "the response must be made for the estimator's response_frame");
    fit_pilot(tf, response);
}

void SubspaceEstimator::refine(ConstSamples tf, ConstSamples grid, float variance,
                               ChannelState& channel)
{
    require_matching(tf, channel);
    require_range("the grid's variance", variance, 0, 1e6);
    if (d_lattice) {
        d_lattice->symplectic.isfft(grid, d_lattice->means);
        const float data_variance = variance * d_frame.cell_count() / d_frame.data_cell_count();
        return d_lattice->estimator.refine(tf, {d_lattice->means, {&data_variance, 1}, true},
                                           d_noise_variance, channel);
    }
    d_parts->data_fit.run(d_parts->without_window(tf), grid, variance, !d_noise_variance,
                          d_parts->fit, channel);
    d_parts->write(channel);
}

} // namespace gr::otfs_window::kernel
