// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/detection.h>
#include <gnuradio/otfs_window/kernel/ep_detector.h>
#include <gnuradio/otfs_window/kernel/joint_detector.h>
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>

#include "blocks/bit_output.h"
#include "blocks/windowed_block.h"
#include "estimation/make_estimator.h"

namespace gr::otfs_window
{
namespace
{

/*! Blocks exchange delay-Doppler grids, while the kernels work on the TF grid. */
class receiving_block : public windowed_block
{
protected:
    receiving_block(const FrameFormat& frame, const std::vector<int>& input_lens,
                    const std::vector<int>& output_lens)
        : windowed_block(frame, input_lens, output_lens), d_symplectic(frame),
          d_tf(frame.cell_count())
    {
    }

    ConstSamples received_tf()
    {
        d_symplectic.isfft(input<gr_complex>(0), d_tf);
        return d_tf;
    }

    void write_cells(ConstSamples cells, std::size_t port)
    {
        std::copy(cells.begin(), cells.end(), output<gr_complex>(port).begin());
    }

private:
    kernel::SymplecticFft d_symplectic;
    Buffer<gr_complex> d_tf;
};

class channel_estimator_impl final : public channel_estimator, public receiving_block
{
public:
    explicit channel_estimator_impl(const FrameFormat& frame)
        : gr::block("channel_estimator", ports<gr_complex>(), ports<gr_complex>()),
          receiving_block(frame, {frame.cell_count()}, {frame.channel_len()}), d_channel(frame)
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
        d_estimator->estimate(received_tf(), d_channel);
        d_channel.write_stream(output<gr_complex>(0));
    }

    std::unique_ptr<kernel::Estimator> d_estimator;
    std::optional<float> d_noise_variance;
    ChannelState d_channel;
};

class mmse_equalizer_impl final : public mmse_equalizer, public receiving_block
{
public:
    mmse_equalizer_impl(const FrameFormat& frame, bool one_tap)
        : gr::block("mmse_equalizer", ports<gr_complex, gr_complex>(), ports<gr_complex, float>(1)),
          receiving_block(frame, {frame.cell_count(), frame.channel_len()},
                          {frame.cell_count(), 1}),
          d_detector(frame, Modulation::bpsk, {0, 0, 0, one_tap}), d_channel(frame),
          d_unused_bits(d_detector.soft_bit_count())
    {
    }

private:
    void process_frame() override
    {
        update_windows(d_detector);
        d_channel.read_stream(input<gr_complex>(1));
        d_detector.detect(received_tf(), d_channel, d_unused_bits);
        write_cells(d_detector.grid(), 0);
        output<float>(1)[0] = d_detector.symbol_variance();
    }

    kernel::MmseDetector d_detector; // a linear filter: its modulation does not affect the grid
    ChannelState d_channel;
    Buffer<float> d_unused_bits;
};

class detector_impl final : public detector, public receiving_block
{
public:
    detector_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                  BitFormat bit_format)
        : gr::block("detector", ports<gr_complex, gr_complex>(),
                    BitOutput::signature<gr_complex>(bit_format)),
          receiving_block(frame, {frame.cell_count(), frame.channel_len()},
                          {bits_per_frame(frame, modulation), frame.data_cell_count()}),
          d_modulation(modulation), d_channel(frame),
          d_bits(frame, modulation, scramble, bit_format)
    {
    }

    void set_method(DetectorMethod method, const DetectorOptions& options) override
    {
        auto next = kernel::make_detector(method, d_frame, d_modulation, options);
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
        d_channel.read_stream(input<gr_complex>(1));
        d_detector->detect(received_tf(), d_channel, d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
        write_cells(d_detector->symbols(), 1);
    }

    Modulation d_modulation;
    std::unique_ptr<kernel::Detector> d_detector;
    ChannelState d_channel;
    BitOutput d_bits;
};

class joint_detector_impl final : public joint_detector, public receiving_block
{
public:
    joint_detector_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                        BitFormat bit_format, int reestimations)
        : gr::block("joint_detector", ports<gr_complex>(),
                    BitOutput::signature<gr_complex, gr_complex>(bit_format)),
          receiving_block(
              frame, {frame.cell_count()},
              {bits_per_frame(frame, modulation), frame.data_cell_count(), frame.channel_len()}),
          d_modulation(modulation), d_reestimations(reestimations),
          d_bits(frame, modulation, scramble, bit_format)
    {
    }

    void set_method(DetectorMethod method, const DetectorOptions& options) override
    {
        auto next = std::make_unique<kernel::JointDetector>(
            kernel::make_detector(method, d_frame, d_modulation, options), d_reestimations);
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
        d_joint->detect(received_tf(), d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
        write_cells(d_joint->detector().symbols(), 1);
        d_joint->channel().write_stream(output<gr_complex>(2));
    }

    Modulation d_modulation;
    int d_reestimations;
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
    auto block = gnuradio::make_block_sptr<channel_estimator_impl>(frame);
    block->set_method(method, threshold);
    block->set_noise_variance(noise_variance);
    return block;
}

mmse_equalizer::sptr mmse_equalizer::make(const FrameFormat& frame, bool one_tap)
{
    return gnuradio::make_block_sptr<mmse_equalizer_impl>(frame, one_tap);
}

detector::sptr detector::make(const FrameFormat& frame, DetectorMethod method,
                              Modulation modulation, bool scramble, BitFormat bit_format,
                              const DetectorOptions& options)
{
    auto block = gnuradio::make_block_sptr<detector_impl>(frame, modulation, scramble, bit_format);
    block->set_method(method, options);
    return block;
}

joint_detector::sptr joint_detector::make(const FrameFormat& frame, DetectorMethod method,
                                          Modulation modulation, bool scramble,
                                          BitFormat bit_format, int reestimations,
                                          std::optional<float> noise_variance,
                                          const DetectorOptions& options)
{
    auto block = gnuradio::make_block_sptr<joint_detector_impl>(frame, modulation, scramble,
                                                                bit_format, reestimations);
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
