// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/detector_chain.h"

#include "receiver/quick_demap.h"
#include "support/require.h"
#include "waveform/subcarriers.h"

namespace gr::otfs_window::kernel
{
namespace
{

// InterferenceWeights repay their pass only where interference makes up this share of the error,
// and the margin over the code's rate is under this many bits a cell. Part of that error is the
// estimator's, which is the same in every column. All three are a judgement; a frame that they
// fail gets a further attempt.
constexpr float weighted_error_share = 0.4f, weighted_margin_bits = 1.5f, uneven_error_share = 0.6f;

} // namespace

DetectorChain::DetectorChain(std::unique_ptr<Estimator> estimator, std::unique_ptr<Detector> exact,
                             int frame_count, int antennas)
    : d_estimator(std::move(estimator)),
      d_refiner(dynamic_cast<SubspaceEstimator*>(d_estimator.get())), d_exact(std::move(exact)),
      d_frame(d_exact->frame()), d_antennas(antennas),
      d_frames(frame_count * antennas, Frame{{}, ChannelState(d_frame), {}}), d_inputs(antennas),
      d_symbol_variances(frame_count, 1), d_grid(d_refiner ? d_frame.cell_count() : 0)
{
    d_exact->require_antennas(antennas);
}

void DetectorChain::add_quick_detector(std::unique_ptr<Detector> detector)
{
    d_quick = std::move(detector);
}

void DetectorChain::add_equalizer(bool one_tap)
{
    DetectorOptions options;
    options.one_tap = one_tap;
    // Its symbols do not depend on the modulation, and BPSK's soft bits are the least to waste.
    d_equalizer = make_detector(DetectorMethod::mmse,
                                d_refiner && one_tap ? d_refiner->response_frame() : d_frame,
                                Modulation::bpsk, options);
    d_one_tap = one_tap;
    if (one_tap && d_antennas == 1)
        d_weights.emplace(d_frame);
    for (Frame& frame : d_frames)
        frame.response.emplace(d_equalizer->frame());
    d_symbols.resize(d_symbol_variances.size() * d_frame.data_cell_count());
    d_unused_bits.resize(d_frame.data_cell_count());
}

void DetectorChain::set_windows(const Window& tx, const Window& rx)
{
    if (d_estimator)
        d_estimator->set_windows(tx, rx);
    for (Detector* detector : {d_exact.get(), d_quick.get(), d_equalizer.get()}) {
        if (detector)
            detector->set_windows(tx, rx);
    }
}

void DetectorChain::set_frame(int index, ConstSamples tf, const ChannelState* known_channel)
{
    d_frames[index].tf = tf;
    d_frames[index].channel = known_channel;
}

void DetectorChain::set_content(Modulation modulation, ConstSamples known, float bits_per_cell)
{
    d_content = {modulation, known, bits_per_cell};
}

const ChannelState& DetectorChain::channel(int index)
{
    Frame& frame = d_frames[index];
    if (!frame.channel) {
        d_estimator->estimate(frame.tf, frame.estimate);
        frame.channel = &frame.estimate;
    }
    return *frame.channel;
}

const ChannelState& DetectorChain::latest_channel(int index) const
{
    const Frame& frame = d_frames[index];
    return frame.channel ? *frame.channel : frame.response ? *frame.response : frame.estimate;
}

void DetectorChain::keep_symbols(const Detector& detector, int index)
{
    if (d_equalizer)
        std::copy(detector.symbols().begin(), detector.symbols().end(),
                  row_of(d_symbols, index, d_frame.data_cell_count()).begin());
    d_symbol_variances[index] = detector.symbol_variance();
}

float DetectorChain::symbol_variance() const
{
    float sum = 0;
    for (const float variance : d_symbol_variances)
        sum += variance;
    return sum / d_symbol_variances.size();
}

// Of frames at unit power, as maximal-ratio combining leaves it.
float DetectorChain::noise_variance(int frame) const
{
    float precision = 0;
    for (int i = 0; i < d_antennas; ++i)
        precision += 1 / latest_channel(frame * d_antennas + i).noise_variance;
    return 1 / precision;
}

void DetectorChain::equalize(int frame)
{
    if (!d_equalizer)
        throw std::logic_error("this chain has no equaliser");
    for (int i = 0; i < d_antennas; ++i) {
        Frame& own = d_frames[frame * d_antennas + i];
        ChannelState& response = own.response.value();
        if (d_refiner && d_one_tap)
            d_refiner->estimate_response(own.tf, response);
        else
            d_estimator->estimate(own.tf, response);
        d_inputs[i] = {own.tf, &response};
    }
    d_equalizer->detect_antennas(d_inputs, {}, d_unused_bits);
    keep_symbols(*d_equalizer, frame);
}

void DetectorChain::demap_equalized(int index, const Content& content, Span<float> soft_bits)
{
    const float variance = d_symbol_variances[index];
    const int bits = bits_per_symbol(content.modulation);
    const Samples symbols = row_of(d_symbols, index, d_frame.data_cell_count());
    quick_demap(content.modulation, symbols.subspan(symbols.size() - soft_bits.size() / bits),
                variance, soft_bits);

    const ChannelState& response = latest_channel(index);
    const float error_share =
        response.error_variance / (response.error_variance + response.noise_variance + 1e-30f);
    if (d_weights && error_share > weighted_error_share &&
        shannon_bits(variance) < content.bits_per_cell + weighted_margin_bits)
        d_weights->apply(uneven_error_share * error_share, bits, soft_bits);
}

AntennaFrame DetectorChain::estimate(int index, std::optional<float> grid_variance)
{
    Frame& frame = d_frames[index];
    if (grid_variance &&
        d_frames.size() > 1) // the estimator refines only the grid that it saw last
        frame.channel = nullptr;
    const ChannelState* state = &channel(index);
    if (grid_variance) {
        const bool mended = d_mender && d_mender->mend(index, d_grid, frame.estimate);
        if (mended) // the noise that was measured before is mostly gone
            d_refiner->estimate(frame.tf, frame.estimate);
        d_refiner->refine(frame.tf, d_grid, *grid_variance, frame.estimate);
        if (mended)
            state = &d_mender->discount(index, d_grid, *grid_variance, frame.estimate);
    }
    return {frame.tf, state};
}

void DetectorChain::detect(int index, const Attempt& attempt, Detector& detector,
                           const BitBeliefs& beliefs, Span<float> soft_bits)
{
    std::optional<float> grid_variance;
    if (attempt.reestimate && d_refiner)
        grid_variance = detector.expect_grid(beliefs.posterior, d_grid);
    for (int i = 0; i < d_antennas; ++i)
        d_inputs[i] = estimate(index * d_antennas + i, grid_variance);
    detector.detect_antennas(d_inputs, attempt.use_priors ? beliefs.extrinsic : Span<const float>(),
                             soft_bits);
    keep_symbols(detector, index);
}

SoftDemodulator::Capacity
DetectorChain::demodulate(const Attempt& attempt, const BitBeliefs& beliefs, Span<float> soft_bits)
{
    Detector& detector = attempt.detection == Attempt::Detection::quick ? *d_quick : *d_exact;
    if (!d_content) {
        detect(0, attempt, detector, beliefs, soft_bits);
        return {};
    }
    const Content content = *d_content;
    const std::size_t cells = d_frame.data_cell_count();
    ConstSamples known = content.known;
    std::size_t first_bit = 0;
    float noise_share = 0; // frames with content are scaled to unit power
    for (std::size_t index = 0; index < d_symbol_variances.size(); ++index) {
        const ConstSamples here = known.first(std::min(known.size(), cells));
        const std::size_t count = (cells - here.size()) * bits_per_symbol(content.modulation);
        const auto part = [=](auto bits) {
            return bits.empty() ? bits : bits.subspan(first_bit, count);
        };
        if (count > 0 && attempt.detection == Attempt::Detection::linear) {
            demap_equalized(index, content, part(soft_bits));
        } else if (count > 0) {
            detector.set_modulation(content.modulation);
            detector.set_known_data(here);
            detect(index, attempt, detector, {part(beliefs.posterior), part(beliefs.extrinsic)},
                   part(soft_bits));
        }
        noise_share += noise_variance(index) / d_symbol_variances.size();
        known = known.subspan(here.size());
        first_bit += count;
    }
    return {shannon_bits(symbol_variance()), -std::log2(noise_share),
            d_mender && d_mender->is_damaged()};
}

} // namespace gr::otfs_window::kernel
