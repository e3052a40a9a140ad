// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/detection.h>
#include <gnuradio/otfs_window/kernel/ep_detector.h>
#include <gnuradio/otfs_window/kernel/joint_detector.h>
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>

#include "blocks/antenna_ports.h"
#include "blocks/bit_output.h"
#include "blocks/windowed_block.h"
#include "estimation/make_estimator.h"
#include "support/require.h"

namespace gr::otfs_window
{
namespace
{

/*! The first length for each antenna, then the next for each. */
std::vector<int> antenna_lens(int antennas, std::initializer_list<int> lens)
{
    std::vector<int> all;
    for (const int len : lens)
        all.insert(all.end(), antennas, len);
    return all;
}

/*! Blocks exchange delay-Doppler grids, while the kernels work on the TF grid. */
class receiving_block : public windowed_block
{
protected:
    receiving_block(const FrameFormat& frame, const std::vector<int>& input_lens,
                    const std::vector<int>& output_lens, int antennas = 1)
        : windowed_block(frame, input_lens, output_lens), d_symplectic(frame),
          d_tf(antennas, Buffer<gr_complex>(frame.cell_count())),
          d_channels(input_lens.size() == 2 * d_tf.size() ? antennas : 0, ChannelState(frame)),
          d_inputs(d_channels.size())
    {
    }

    int antennas() const { return int(d_tf.size()); }

    ConstSamples received_tf(int antenna = 0)
    {
        d_symplectic.isfft(input<gr_complex>(antenna), d_tf[antenna]);
        return d_tf[antenna];
    }

    /*! For a block whose inputs are the antennas' grids and then their channels. */
    Span<const kernel::AntennaFrame> received_frames()
    {
        for (int i = 0; i < antennas(); ++i) {
            d_channels[i].read_stream(input<gr_complex>(antennas() + i));
            d_inputs[i] = {received_tf(i), &d_channels[i]};
        }
        return d_inputs;
    }

    void write_cells(ConstSamples cells, std::size_t port)
    {
        std::copy(cells.begin(), cells.end(), output<gr_complex>(port).begin());
    }

private:
    kernel::SymplecticFft d_symplectic;
    std::vector<Buffer<gr_complex>> d_tf;
    std::vector<ChannelState> d_channels;
    std::vector<kernel::AntennaFrame> d_inputs;
};

class channel_estimator_impl final : public channel_estimator, public receiving_block
{
public:
    channel_estimator_impl(const FrameFormat& frame, int antennas)
        : gr::block("channel_estimator", antenna_ports(antennas), antenna_ports(antennas)),
          receiving_block(frame, antenna_lens(antennas, {frame.cell_count()}),
                          antenna_lens(antennas, {frame.channel_len()}), antennas),
          d_channel(frame)
    {
    }

    void set_method(ChannelEstimatorMethod method, float threshold) override
    {
        auto next = kernel::make_estimator(method, d_frame, {threshold});
        const gr::thread::scoped_lock lock(d_setlock);
        next->set_noise_variance(d_noise_variance);
        d_estimator.swap(next);
        resend_windows();
    }

    void set_noise_variance(std::optional<float> noise_variance) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_estimator->set_noise_variance(noise_variance);
        d_noise_variance = noise_variance;
    }

private:
    void process_frame() override
    {
        update_windows(*d_estimator);
        for (int i = 0; i < antennas(); ++i) {
            d_estimator->estimate(received_tf(i), d_channel);
            d_channel.write_stream(output<gr_complex>(i));
        }
    }

    std::unique_ptr<kernel::Estimator> d_estimator;
    std::optional<float> d_noise_variance;
    ChannelState d_channel;
};

class mmse_equalizer_impl final : public mmse_equalizer, public receiving_block
{
public:
    mmse_equalizer_impl(const FrameFormat& frame, bool one_tap, int antennas)
        : gr::block("mmse_equalizer", antenna_ports(antennas, 2), ports<gr_complex, float>(1)),
          receiving_block(frame, antenna_lens(antennas, {frame.cell_count(), frame.channel_len()}),
                          {frame.cell_count(), 1}, antennas),
          d_detector(frame, Modulation::bpsk, {0, 0, 0, one_tap}),
          d_unused_bits(d_detector.soft_bit_count())
    {
    }

private:
    void process_frame() override
    {
        update_windows(d_detector);
        d_detector.detect_antennas(received_frames(), {}, d_unused_bits);
        write_cells(d_detector.grid(), 0);
        output<float>(1)[0] = d_detector.symbol_variance();
    }

    kernel::MmseDetector d_detector; // a linear filter: its modulation does not affect the grid
    Buffer<float> d_unused_bits;
};

class detector_impl final : public detector, public receiving_block
{
public:
    detector_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                  BitFormat bit_format, int antennas)
        : gr::block("detector", antenna_ports(antennas, 2),
                    BitOutput::signature<gr_complex>(bit_format)),
          receiving_block(frame, antenna_lens(antennas, {frame.cell_count(), frame.channel_len()}),
                          {bits_per_frame(frame, modulation), frame.data_cell_count()}, antennas),
          d_modulation(modulation), d_bits(frame, modulation, scramble, bit_format)
    {
    }

    void set_method(DetectorMethod method, const DetectorOptions& options) override
    {
        auto next = kernel::make_detector(method, d_frame, d_modulation, options);
        next->require_antennas(antennas());
        const gr::thread::scoped_lock lock(d_setlock);
        next->require_windows(window(Side::tx), window(Side::rx));
        d_detector.swap(next);
        resend_windows();
    }

private:
    void require_windows(const Window& tx, const Window& rx) override
    {
        d_detector->require_windows(tx, rx);
    }

    void process_frame() override
    {
        update_windows(*d_detector);
        d_detector->detect_antennas(received_frames(), {}, d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
        write_cells(d_detector->symbols(), 1);
    }

    Modulation d_modulation;
    std::unique_ptr<kernel::Detector> d_detector;
    BitOutput d_bits;
};

class joint_detector_impl final : public joint_detector, public receiving_block
{
public:
    joint_detector_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                        BitFormat bit_format, int reestimations, int antennas)
        : gr::block("joint_detector", antenna_ports(antennas),
                    BitOutput::signature<gr_complex, gr_complex>(bit_format)),
          receiving_block(
              frame, antenna_lens(antennas, {frame.cell_count()}),
              {bits_per_frame(frame, modulation), frame.data_cell_count(), frame.channel_len()},
              antennas),
          d_modulation(modulation), d_reestimations(reestimations),
          d_bits(frame, modulation, scramble, bit_format)
    {
    }

    void set_method(DetectorMethod method, const DetectorOptions& options) override
    {
        auto next = std::make_unique<kernel::JointDetector>(
            kernel::make_detector(method, d_frame, d_modulation, options), d_reestimations,
            antennas());
        const gr::thread::scoped_lock lock(d_setlock);
        next->detector().require_windows(window(Side::tx), window(Side::rx));
        next->estimator().set_noise_variance(d_noise_variance);
        d_joint.swap(next);
        resend_windows();
    }

    void set_noise_variance(std::optional<float> noise_variance) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_joint->estimator().set_noise_variance(noise_variance);
        d_noise_variance = noise_variance;
    }

private:
    void require_windows(const Window& tx, const Window& rx) override
    {
        d_joint->detector().require_windows(tx, rx);
    }

    void process_frame() override
    {
        update_windows(*d_joint);
        d_grids.clear();
        for (int i = 0; i < antennas(); ++i)
            d_grids.push_back(received_tf(i));
        d_joint->detect_antennas(d_grids, d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
        write_cells(d_joint->detector().symbols(), 1);
        d_joint->channel().write_stream(output<gr_complex>(2));
    }

    Modulation d_modulation;
    int d_reestimations;
    std::vector<ConstSamples> d_grids;
    std::unique_ptr<kernel::JointDetector> d_joint;
    std::optional<float> d_noise_variance;
    BitOutput d_bits;
};

class matched_filter_bound_impl final : public matched_filter_bound, public receiving_block
{
public:
    matched_filter_bound_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                              BitFormat bit_format)
        : gr::block("matched_filter_bound", ports<gr_complex, gr_complex, gr_complex>(),
                    BitOutput::signature<gr_complex>(bit_format)),
          receiving_block(frame, {frame.cell_count(), frame.channel_len(), frame.cell_count()},
                          {bits_per_frame(frame, modulation), frame.data_cell_count()}),
          d_bound(frame, modulation), d_channel(frame),
          d_bits(frame, modulation, scramble, bit_format)
    {
    }

private:
    void process_frame() override
    {
        update_windows(d_bound);
        d_channel.read_stream(input<gr_complex>(1));
        d_bound.set_sent_grid(input<gr_complex>(2));
        d_bound.detect(received_tf(), d_channel, d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
        write_cells(d_bound.symbols(), 1);
    }

    kernel::MatchedFilterBound d_bound;
    ChannelState d_channel;
    BitOutput d_bits;
};

} // namespace

channel_estimator::sptr channel_estimator::make(const FrameFormat& frame,
                                                ChannelEstimatorMethod method,
                                                std::optional<float> noise_variance,
                                                float threshold)
{
    return make_for_antennas(1, frame, method, noise_variance, threshold);
}

channel_estimator::sptr channel_estimator::make_for_antennas(int antennas, const FrameFormat& frame,
                                                             ChannelEstimatorMethod method,
                                                             std::optional<float> noise_variance,
                                                             float threshold)
{
    auto block = gnuradio::make_block_sptr<channel_estimator_impl>(frame, antennas);
    block->set_method(method, threshold);
    block->set_noise_variance(noise_variance);
    return block;
}

mmse_equalizer::sptr mmse_equalizer::make(const FrameFormat& frame, bool one_tap)
{
    return make_for_antennas(1, frame, one_tap);
}

mmse_equalizer::sptr mmse_equalizer::make_for_antennas(int antennas, const FrameFormat& frame,
                                                       bool one_tap)
{
    return gnuradio::make_block_sptr<mmse_equalizer_impl>(frame, one_tap, antennas);
}

detector::sptr detector::make(const FrameFormat& frame, DetectorMethod method,
                              Modulation modulation, bool scramble, BitFormat bit_format,
                              const DetectorOptions& options)
{
    return make_for_antennas(1, frame, method, modulation, scramble, bit_format, options);
}

detector::sptr detector::make_for_antennas(int antennas, const FrameFormat& frame,
                                           DetectorMethod method, Modulation modulation,
                                           bool scramble, BitFormat bit_format,
                                           const DetectorOptions& options)
{
    auto block =
        gnuradio::make_block_sptr<detector_impl>(frame, modulation, scramble, bit_format, antennas);
    block->set_method(method, options);
    return block;
}

joint_detector::sptr joint_detector::make(const FrameFormat& frame, DetectorMethod method,
                                          Modulation modulation, bool scramble,
                                          BitFormat bit_format, int reestimations,
                                          std::optional<float> noise_variance,
                                          const DetectorOptions& options)
{
    return make_for_antennas(1, frame, method, modulation, scramble, bit_format, reestimations,
                             noise_variance, options);
}

joint_detector::sptr joint_detector::make_for_antennas(int antennas, const FrameFormat& frame,
                                                       DetectorMethod method, Modulation modulation,
                                                       bool scramble, BitFormat bit_format,
                                                       int reestimations,
                                                       std::optional<float> noise_variance,
                                                       const DetectorOptions& options)
{
    auto block = gnuradio::make_block_sptr<joint_detector_impl>(
        frame, modulation, scramble, bit_format, reestimations, antennas);
    block->set_method(method, options);
    block->set_noise_variance(noise_variance);
    return block;
}

matched_filter_bound::sptr matched_filter_bound::make(const FrameFormat& frame,
                                                      Modulation modulation, bool scramble,
                                                      BitFormat bit_format)
{
    return gnuradio::make_block_sptr<matched_filter_bound_impl>(frame, modulation, scramble,
                                                                bit_format);
}

} // namespace gr::otfs_window
