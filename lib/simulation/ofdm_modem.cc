// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/ofdm_detector.h>

#include "simulation/modem.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::otfs_window::kernel
{
namespace
{

class OfdmModem final : public SimulatedModem, public SoftDemodulator
{
public:
    explicit OfdmModem(const SimulationSpec& spec)
        : d_format(spec.frame, spec.ofdm.value_or(OfdmPilots())), d_known_noise(spec.known_noise),
          d_detector(d_format, spec.modulation,
                     spec.options.iterations != 0 ? spec.options.iterations
                                                  : OfdmDetector::default_iterations),
          d_estimate(spec.frame)
    {
        require(spec.turbo_passes == 0,
                "turbo_passes is for OTFS: this OFDM detector takes no priors");
        if (spec.csi == SimulationSpec::Csi::wiener)
            d_estimator.emplace(d_format);
        else
            require(spec.csi == SimulationSpec::Csi::perfect,
                    "with OFDM the estimator must be perfect or wiener");
    }

    int symbol_count() const override { return d_format.data_cell_count(); }
    double frame_energy() const override
    {
        return energy(d_format.pilot_grid()) +
               double(symbol_count()) * d_format.data_amplitude() * d_format.data_amplitude();
    }

    void transmit(ConstSamples symbols, const ChannelState&, Samples tf) override
    {
        d_format.place(symbols, tf);
    }

    SoftDemodulator& receive(Samples tf, const ChannelState& truth) override
    {
        d_tf = tf;
        d_used = d_estimator ? &d_estimate : &truth;
        if (d_estimator && d_known_noise)
            d_estimator->set_noise_variance(truth.noise_variance);
        return *this;
    }

    Capacity demodulate(const Attempt&, const BitBeliefs&, Span<float> soft_bits) override
    {
        if (d_estimator)
            d_detector.detect(d_tf, *d_estimator, d_estimate, soft_bits);
        else
            d_detector.detect(d_tf, *d_used, soft_bits);
        return {};
    }

    const ChannelState& used_channel() const override { return *d_used; }
    void apply_windows(Samples) const override {}

private:
    OfdmFormat d_format;
    bool d_known_noise;
    OfdmDetector d_detector;
    std::optional<WienerEstimator> d_estimator;
    ChannelState d_estimate;
    ConstSamples d_tf;
    const ChannelState* d_used = nullptr;
};

} // namespace

std::unique_ptr<SimulatedModem> make_ofdm_modem(const SimulationSpec& spec)
{
    return std::make_unique<OfdmModem>(spec);
}

} // namespace gr::otfs_window::kernel
