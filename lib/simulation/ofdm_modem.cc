// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/ofdm_detector.h>

#include "estimation/lattice_estimator.h"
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
        : d_format(spec.frame, spec.ofdm.value_or(OfdmPilots())), d_modulation(spec.modulation),
          d_known_noise(spec.known_noise),
          d_detector(d_format, spec.modulation,
                     spec.options.iterations != 0 ? spec.options.iterations
                                                  : OfdmDetector::default_iterations),
          d_estimate(spec.frame)
    {
        if (spec.csi == SimulationSpec::Csi::subspace) {
            require(d_format.keeps_frame_lattice(),
                    "with OFDM the subspace estimator needs the frame's own pilot 'lattice'");
            d_refiner.emplace(spec.frame);
            d_means.resize(spec.frame.cell_count());
            d_variances.resize(d_means.size());
            return;
        }
        require(spec.turbo_passes == 0, "with OFDM turbo_passes needs the subspace estimator: the "
                                        "detector takes no priors");
        if (spec.csi == SimulationSpec::Csi::wiener)
            d_estimator.emplace(d_format);
        else
            require(spec.csi == SimulationSpec::Csi::perfect,
                    "with OFDM the estimator must be perfect, wiener or subspace");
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
        d_used = d_estimator || d_refiner ? &d_estimate : &truth;
        if (d_known_noise)
            d_noise_variance = truth.noise_variance;
        if (d_estimator)
            d_estimator->set_noise_variance(d_noise_variance);
        if (d_refiner) {
            d_refiner->fit_pilots(tf, d_noise_variance);
            d_refiner->write(d_estimate);
        }
        return *this;
    }

    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override
    {
        if (attempt.reestimate && d_refiner)
            reestimate(beliefs.posterior);
        if (d_estimator)
            d_detector.detect(d_tf, *d_estimator, d_estimate, soft_bits);
        else
            d_detector.detect(d_tf, *d_used, soft_bits);
        return {};
    }

    const ChannelState& used_channel() const override { return *d_used; }
    void apply_windows(Samples) const override {}

private:
    void reestimate(Span<const float> posterior_bits)
    {
        const int bits = bits_per_symbol(d_modulation);
        std::copy_n(d_format.pilot_grid().begin(), d_means.size(), d_means.begin());
        for (int symbol = 0; symbol < symbol_count(); ++symbol) {
            const int cell = d_format.data_cells()[symbol];
            d_variances[cell] = expect_symbols(
                d_modulation, posterior_bits.subspan(symbol * bits, bits), {&d_means[cell], 1});
        }
        d_refiner->refine(d_tf, {d_means, d_variances, false}, d_noise_variance, d_estimate);
    }

    OfdmFormat d_format;
    Modulation d_modulation;
    bool d_known_noise;
    OfdmDetector d_detector;
    std::optional<WienerEstimator> d_estimator;
    std::optional<LatticeEstimator> d_refiner;
    Buffer<gr_complex> d_means;
    Buffer<float> d_variances;
    std::optional<float> d_noise_variance;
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
