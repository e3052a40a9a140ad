// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/joint_detector.h>
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>
#include <gnuradio/otfs_window/kernel/optimal_window.h>
#include <gnuradio/otfs_window/kernel/threshold_estimator.h>

#include "simulation/modem.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::otfs_window::kernel
{
namespace
{

class OtfsModem final : public SimulatedModem
{
public:
    explicit OtfsModem(const SimulationSpec& spec);

    int symbol_count() const override { return d_frame.data_cell_count(); }
    double frame_energy() const override;
    void transmit(ConstSamples symbols, const ChannelState& truth, Samples tf) override;
    const ChannelState& receive(Samples tf, const ChannelState& truth,
                                Span<float> soft_bits) override;
    void apply_windows(Samples tf) const override
    {
        d_tx_window.apply(tf, tf);
        d_rx_window.apply(tf, tf);
    }

private:
    void announce_windows();
    void add_pilot_echo(const ChannelState& channel, float factor, Samples tf);

    FrameFormat d_frame;
    bool d_known_noise;
    CellLayout d_layout;
    SymplecticFft d_symplectic;
    Window d_tx_window, d_rx_window;
    std::optional<OptimalWindow> d_window_designer;

    std::unique_ptr<Detector> d_detector; // unless d_joint has taken it
    MatchedFilterBound* d_bound = nullptr;
    std::optional<JointDetector> d_joint;
    std::optional<ThresholdEstimator> d_threshold;
    std::optional<ChannelOperator> d_genie;
    ChannelState d_estimate;
    Buffer<gr_complex> d_grid, d_pilot_tf, d_echo;
};

OtfsModem::OtfsModem(const SimulationSpec& spec)
    : d_frame(spec.frame), d_known_noise(spec.known_noise), d_layout(d_frame),
      d_symplectic(d_frame), d_tx_window(spec.tx_window), d_rx_window(spec.rx_window),
      d_estimate(d_frame), d_grid(d_frame.cell_count()), d_pilot_tf(d_grid), d_echo(d_grid)
{
    using Csi = SimulationSpec::Csi;
    require(spec.csi != Csi::wiener, "the wiener estimator is for OFDM");
    if (spec.optimal_tx_window)
        d_window_designer.emplace(d_frame);
    if (spec.detector) {
        d_detector = make_detector(*spec.detector, d_frame, spec.modulation, spec.options);
    } else {
        auto bound = std::make_unique<MatchedFilterBound>(d_frame, spec.modulation);
        d_bound = bound.get();
        d_detector = std::move(bound);
    }
    if (spec.csi == Csi::subspace)
        d_joint.emplace(std::move(d_detector), spec.reestimations);
    if (spec.csi == Csi::threshold)
        d_threshold.emplace(d_frame, spec.threshold);
    if (spec.genie_pilot)
        d_genie.emplace(d_frame);
    announce_windows();

    d_layout.place(Buffer<gr_complex>(symbol_count()), d_grid);
    d_symplectic.isfft(d_grid, d_pilot_tf);
}

double OtfsModem::frame_energy() const
{
    // Windows have unit mean power, so they leave the data's energy alone.
    Buffer<gr_complex> pilot(d_pilot_tf);
    if (!d_window_designer)
        d_tx_window.apply(pilot, pilot);
    return double(symbol_count()) + energy(pilot);
}

void OtfsModem::announce_windows()
{
    if (d_joint)
        return d_joint->set_windows(d_tx_window, d_rx_window);
    d_detector->set_windows(d_tx_window, d_rx_window);
    if (d_threshold)
        d_threshold->set_windows(d_tx_window, d_rx_window);
}

void OtfsModem::transmit(ConstSamples symbols, const ChannelState& truth, Samples tf)
{
    if (d_window_designer) {
        d_tx_window = d_window_designer->design(truth);
        announce_windows();
    }
    d_layout.place(symbols, d_grid);
    if (d_bound)
        d_bound->set_sent_grid(d_grid);
    d_symplectic.isfft(d_grid, tf);
    d_tx_window.apply(tf, tf);
}

const ChannelState& OtfsModem::receive(Samples tf, const ChannelState& truth, Span<float> soft_bits)
{
    d_rx_window.apply(tf, tf);
    const auto noise_variance = d_known_noise ? std::optional(truth.noise_variance) : std::nullopt;
    if (d_joint) {
        d_joint->estimator().set_noise_variance(noise_variance);
        d_joint->detect(tf, soft_bits);
        return d_joint->channel();
    }
    if (!d_threshold) {
        d_detector->detect(tf, truth, soft_bits);
        return truth;
    }
    d_threshold->set_noise_variance(noise_variance);
    d_threshold->estimate(tf, d_estimate);
    // The detector subtracts the echo that the estimate predicts, so the genie puts that one in.
    add_pilot_echo(truth, -1, tf);
    add_pilot_echo(d_estimate, 1, tf);
    d_detector->detect(tf, d_estimate, soft_bits);
    return d_estimate;
}

void OtfsModem::add_pilot_echo(const ChannelState& channel, float factor, Samples tf)
{
    if (!d_genie)
        return;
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
