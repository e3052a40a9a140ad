// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/ep_detector.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include "detection/linear_stage.h"
#include "estimation/lattice_estimator.h"
#include "simulation/modem.h"
#include "simulation/precoder.h"
#include "support/require.h"
#include "waveform/pilot_energy.h"
#include "waveform/subcarriers.h"

namespace gr::otfs_window::kernel
{
namespace
{

/*! A frame of one of the precoder's blocks. Its detector takes the pilots as known data. */
FrameFormat block_format(const FrameFormat& frame, int rows)
{
    FrameSpec spec = frame.spec();
    spec.doppler_bins = rows;
    spec.max_doppler_bins = 0;
    spec.channel_terms = frame.channel_terms();
    spec.pilot = Pilot::none;
    spec.pilot_boost_db.reset();
    // A lattice's estimate is not confined to whole delay bins.
    spec.fractional_delay = frame.fractional_delay() || frame.has_lattice();
    return FrameFormat(spec);
}

/*!
 * OTFS's LMMSE step, for another waveform. With one prior variance for all cells, the step is the
 * same in any orthonormal basis, so changing the basis on the way in and out is exact.
 */
class PrecodedStage final : public LinearStage
{
public:
    /*! `precoder`, and `block`, which names the one being detected, must outlive it. */
    PrecodedStage(std::unique_ptr<LinearStage> stage, const FrameFormat& format, Precoder& precoder,
                  const int& block)
        : d_stage(std::move(stage)), d_precoder(precoder), d_block(block), d_symplectic(format),
          d_mean(format.cell_count())
    {
    }

    void prepare(const Reception& reception) override { d_stage->prepare(reception); }

    float estimate(const GridPrior& prior, Samples cells) override
    {
        d_precoder.to_tf(d_block, prior.mean, d_mean);
        d_symplectic.sfft(d_mean, d_mean);
        const float variance =
            d_stage->estimate({d_mean, prior.variance, prior.first_pass, false}, cells);
        d_symplectic.isfft(cells, cells);
        d_precoder.from_tf(d_block, cells, cells);
        return variance;
    }

private:
    const std::unique_ptr<LinearStage> d_stage;
    Precoder& d_precoder;
    const int& d_block;
    SymplecticFft d_symplectic;
    Buffer<gr_complex> d_mean;
};

/*!
 * Each block is detected alone, and so has its own gain and variance. Consecutive symbols go to
 * different blocks, so that every code block meets the whole frame's diversity, as with OTFS.
 */
class PrecodedModem final : public SimulatedModem, public SoftDemodulator
{
public:
    explicit PrecodedModem(const SimulationSpec& spec);

    int symbol_count() const override { return d_frame.data_cell_count(); }
    double frame_energy() const override { return symbol_count() + pilot_energy(d_frame); }
    void transmit(ConstSamples symbols, const ChannelState&, Samples tf) override;
    SoftDemodulator& receive(Samples tf, const ChannelState& truth) override;
    Capacity demodulate(const Attempt& attempt, const BitBeliefs& beliefs,
                        Span<float> soft_bits) override;
    const ChannelState& used_channel() const override { return *d_used; }
    void apply_windows(Samples) const override {}

private:
    /*! The place among the frame's bits of one of the present block's. */
    std::size_t frame_bit(std::size_t bit) const
    {
        return (bit / d_bits * d_precoder.block_count() + d_block) * d_bits + bit % d_bits;
    }
    Span<const float> block_bits(Span<const float> bits);
    Samples block_data() { return Samples(d_cells).subspan(d_precoder.pilots(0).size()); }
    void precode_block(Samples tf);
    void reestimate(Span<const float> posterior_bits);

    const FrameFormat d_frame;
    const int d_bits; // in a symbol
    const bool d_known_noise;
    Precoder d_precoder;
    int d_block = 0;
    ChannelState d_block_channel, d_estimate;
    std::unique_ptr<Detector> d_detector;
    std::optional<LatticeEstimator> d_estimator;
    Buffer<gr_complex> d_cells, d_means;
    Buffer<float> d_variances, d_given_bits, d_found_bits;

    ConstSamples d_tf;
    const ChannelState* d_used = nullptr;
    std::optional<float> d_noise_variance;
};

PrecodedModem::PrecodedModem(const SimulationSpec& spec)
    : d_frame(spec.frame), d_bits(bits_per_symbol(spec.modulation)),
      d_known_noise(spec.known_noise), d_precoder(d_frame, spec.precoding.value_or(Precoding())),
      d_block_channel(block_format(d_frame, d_precoder.block_rows())), d_estimate(d_frame),
      d_cells(d_block_channel.frame().cell_count()), d_means(d_frame.cell_count()),
      d_variances(d_precoder.block_count()), d_given_bits(block_data().size() * d_bits),
      d_found_bits(d_given_bits)
{
    const FrameFormat& format = d_block_channel.frame();
    if (spec.detector)
        d_detector = make_detector(*spec.detector, format, spec.modulation, spec.options);
    auto* const ep = dynamic_cast<EpDetector*>(d_detector.get());
    if (!ep)
        throw std::invalid_argument("with this waveform the detector must be mmse or ep");
    ep->wrap_linear_stages([&](std::unique_ptr<LinearStage> stage) {
        return std::make_unique<PrecodedStage>(std::move(stage), format, d_precoder, d_block);
    });
    if (spec.csi == SimulationSpec::Csi::perfect)
        return;
    require(spec.csi == SimulationSpec::Csi::subspace && d_frame.has_lattice(),
            "with this waveform the estimator must be perfect, or subspace with pilot 'lattice'");
    d_estimator.emplace(d_frame);
}

// From block_data().
void PrecodedModem::precode_block(Samples tf)
{
    const ConstSamples pilots = d_precoder.pilots(d_block);
    std::copy(pilots.begin(), pilots.end(), d_cells.begin());
    d_precoder.to_tf(d_block, d_cells, row_of(tf, d_block, d_cells.size()));
}

void PrecodedModem::transmit(ConstSamples symbols, const ChannelState&, Samples tf)
{
    const Samples data = block_data();
    for (d_block = 0; d_block < d_precoder.block_count(); ++d_block) {
        for (std::size_t i = 0; i < data.size(); ++i)
            data[i] = symbols[i * d_precoder.block_count() + d_block];
        precode_block(tf);
    }
}

SoftDemodulator& PrecodedModem::receive(Samples tf, const ChannelState& truth)
{
    d_tf = tf;
    d_used = d_estimator ? &d_estimate : &truth;
    if (d_known_noise)
        d_noise_variance = truth.noise_variance;
    if (d_estimator) {
        d_estimator->fit_pilots(tf, d_noise_variance);
        d_estimator->write(d_estimate);
    }
    return *this;
}

Span<const float> PrecodedModem::block_bits(Span<const float> bits)
{
    if (bits.empty())
        return {};
    for (std::size_t bit = 0; bit < d_given_bits.size(); ++bit)
        d_given_bits[bit] = bits[frame_bit(bit)];
    return d_given_bits;
}

void PrecodedModem::reestimate(Span<const float> posterior_bits)
{
    for (d_block = 0; d_block < d_precoder.block_count(); ++d_block) {
        d_variances[d_block] =
            expect_symbols(d_detector->modulation(), block_bits(posterior_bits), block_data());
        precode_block(d_means);
    }
    d_estimator->refine(d_tf, {d_means, d_variances, true}, d_noise_variance, d_estimate);
}

SoftDemodulator::Capacity
PrecodedModem::demodulate(const Attempt& attempt, const BitBeliefs& beliefs, Span<float> soft_bits)
{
    if (attempt.reestimate && d_estimator)
        reestimate(beliefs.posterior);
    d_block_channel.noise_variance = d_used->noise_variance;
    d_block_channel.error_variance = d_used->error_variance;
    const std::size_t cells = d_cells.size();
    for (d_block = 0; d_block < d_precoder.block_count(); ++d_block) {
        for (int p = 0; p < d_frame.channel_terms(); ++p)
            std::copy_n(&d_used->term(p)[d_block * cells], cells, d_block_channel.term(p).begin());
        d_detector->set_known_data(d_precoder.pilots(d_block));
        d_detector->detect(row_of(d_tf, d_block, cells), d_block_channel,
                           attempt.use_priors ? block_bits(beliefs.extrinsic) : Span<const float>(),
                           d_found_bits);
        for (std::size_t bit = 0; bit < d_found_bits.size(); ++bit)
            soft_bits[frame_bit(bit)] = d_found_bits[bit];
    }
    return {};
}

} // namespace

std::unique_ptr<SimulatedModem> make_precoded_modem(const SimulationSpec& spec)
{
    return std::make_unique<PrecodedModem>(spec);
}

} // namespace gr::otfs_window::kernel
