// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>
#include <gnuradio/otfs_window/kernel/optimal_window.h>

#include "estimation/make_estimator.h"
#include "receiver/detector_chain.h"
#include "simulation/modem.h"
#include "simulation/own_algorithms.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::otfs_window::kernel
{
namespace
{

std::unique_ptr<Estimator> simulated_estimator(const SimulationSpec& spec)
{
#define OTFS_MAKE_SIMULATED_ESTIMATOR(name, ...)                                                   \
    case SimulationSpec::Csi::name:                                                                \
        return make_##name##_estimator(spec.frame, {spec.threshold});
    switch (spec.csi) {
        OTFS_ESTIMATORS(OTFS_MAKE_SIMULATED_ESTIMATOR)
    case SimulationSpec::Csi::perfect:
        return nullptr;
    case SimulationSpec::Csi::wiener:
        break;
    }
    throw std::invalid_argument("the wiener estimator is for OFDM");
}

std::unique_ptr<Detector> simulated_detector(const SimulationSpec& spec)
{
    if (spec.own && spec.own->detect)
        return std::make_unique<OwnDetector>(spec);
    if (!spec.detector)
        return std::make_unique<MatchedFilterBound>(spec.frame, spec.modulation);
    return make_detector(*spec.detector, spec.frame, spec.modulation, spec.options);
}

class OtfsModem final : public SimulatedModem
{
public:
    explicit OtfsModem(const SimulationSpec& spec);

    int symbol_count() const override { return d_frame.data_cell_count(); }
    double frame_energy() const override;
    void transmit(ConstSamples symbols, const ChannelState& truth, Samples tf) override;
    SoftDemodulator& receive(Samples tf, const ChannelState& truth) override;
    void add_antenna(int antenna, Samples tf, const ChannelState& truth) override
    {
        d_rx_window.apply(tf, tf);
        d_chain.set_frame(antenna, tf, d_perfect_csi ? &truth : nullptr);
    }
    const ChannelState& used_channel() const override { return d_chain.latest_channel(0); }
    void apply_windows(Samples tf) const override
    {
        d_tx_window.apply(tf, tf);
        d_rx_window.apply(tf, tf);
    }
    const Window* tx_window() const override { return &d_tx_window; }
    const Window* rx_window() const override { return &d_rx_window; }

private:
    void add_pilot_echo(const ChannelState& channel, float factor, Samples tf);

    FrameFormat d_frame;
    bool d_known_noise, d_perfect_csi;
    CellLayout d_layout;
    SymplecticFft d_symplectic;
    Window d_tx_window, d_rx_window;
    std::function<void(const ChannelState& truth)> d_design_windows; // for each frame, if set

    DetectorChain d_chain;
    MatchedFilterBound* d_bound;
    std::optional<OwnEstimation> d_own_estimation;
    std::optional<ChannelOperator> d_genie;
    Buffer<gr_complex> d_grid, d_pilot_tf, d_echo;
};

OtfsModem::OtfsModem(const SimulationSpec& spec)
    : d_frame(spec.frame), d_known_noise(spec.known_noise),
      d_perfect_csi(spec.csi == SimulationSpec::Csi::perfect), d_layout(d_frame),
      d_symplectic(d_frame), d_tx_window(spec.tx_window), d_rx_window(spec.rx_window),
      d_chain(simulated_estimator(spec), simulated_detector(spec), 1, spec.antennas),
      d_bound(dynamic_cast<MatchedFilterBound*>(&d_chain.detector())), d_grid(d_frame.cell_count()),
      d_pilot_tf(d_grid), d_echo(d_grid)
{
    if (spec.own && spec.own->design_windows) {
        d_design_windows = [this, spec](const ChannelState& truth) {
            d_tx_window = spec.tx_window;
            d_rx_window = spec.rx_window;
            spec.own->design_windows(truth, d_tx_window, d_rx_window);
        };
    } else if (spec.optimal_tx_window) {
        d_design_windows = [this,
                            designer = OptimalWindow(d_frame)](const ChannelState& truth) mutable {
            d_tx_window = designer.design(truth);
        };
    }
    if (spec.own && spec.own->estimate)
        d_own_estimation.emplace(spec, d_chain);
    if (spec.genie_pilot && spec.csi == SimulationSpec::Csi::threshold)
        d_genie.emplace(d_frame);
    d_chain.set_windows(d_tx_window, d_rx_window);

    d_layout.place(Buffer<gr_complex>(symbol_count()), d_grid);
    d_symplectic.isfft(d_grid, d_pilot_tf);
}

double OtfsModem::frame_energy() const
{
    // Windows have unit mean power, so they leave the data's energy alone.
    Buffer<gr_complex> pilot(d_pilot_tf);
    if (!d_design_windows)
        d_tx_window.apply(pilot, pilot);
    return double(symbol_count()) + energy(pilot);
}

void OtfsModem::transmit(ConstSamples symbols, const ChannelState& truth, Samples tf)
{
    if (d_design_windows) {
        d_design_windows(truth);
        d_chain.set_windows(d_tx_window, d_rx_window);
    }
    d_layout.place(symbols, d_grid);
    if (d_bound)
        d_bound->set_sent_grid(d_grid);
    d_symplectic.isfft(d_grid, tf);
    d_tx_window.apply(tf, tf);
}

SoftDemodulator& OtfsModem::receive(Samples tf, const ChannelState& truth)
{
    d_rx_window.apply(tf, tf);
    if (d_own_estimation) {
        d_own_estimation->set_frame(tf);
        return *d_own_estimation;
    }
    d_chain.set_frame(0, tf, d_perfect_csi ? &truth : nullptr);
    if (!d_perfect_csi && d_known_noise)
        d_chain.estimator().set_noise_variance(truth.noise_variance);
    if (d_genie) {
        // The detector subtracts the echo that the estimate predicts, so the genie puts that in.
        const ChannelState& estimate = d_chain.channel(0);
        add_pilot_echo(truth, -1, tf);
        add_pilot_echo(estimate, 1, tf);
    }
    return d_chain;
}

void OtfsModem::add_pilot_echo(const ChannelState& channel, float factor, Samples tf)
{
    d_tx_window.apply(d_pilot_tf, d_grid);
    d_genie->set_channel(channel);
    d_genie->apply(d_grid, d_echo);
    d_rx_window.apply(d_echo, d_echo);
    combine(1, tf, factor, d_echo, tf);
}

} // namespace

std::unique_ptr<SimulatedModem> make_otfs_modem(const SimulationSpec& spec)
{
    return std::make_unique<OtfsModem>(spec);
}

} // namespace gr::otfs_window::kernel
