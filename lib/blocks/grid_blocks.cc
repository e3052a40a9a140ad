// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/cell_layout.h>
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/transforms.h>
#include <gnuradio/otfs_window/modulators.h>

#include "blocks/bit_output.h"
#include "support/require.h"

namespace gr::otfs_window
{
namespace
{

class frame_mapper_impl final : public frame_mapper, public frame_block
{
public:
    frame_mapper_impl(const FrameFormat& frame, Modulation modulation, bool scramble)
        : gr::block("frame_mapper", ports<uint8_t>(), ports<gr_complex>()),
          frame_block({bits_per_frame(frame, modulation)}, {frame.cell_count()}),
          d_modulation(modulation), d_layout(frame), d_bits(bits_per_frame(frame, modulation)),
          d_symbols(frame.data_cell_count())
    {
        if (scramble)
            d_scrambler.emplace(d_bits.size());
    }

private:
    void process_frame() override
    {
        const auto bytes = input<uint8_t>(0);
        std::transform(bytes.begin(), bytes.end(), d_bits.begin(),
                       [](uint8_t byte) { return byte & 1; });
        if (d_scrambler)
            d_scrambler->scramble(d_bits);
        kernel::map_bits(d_modulation, d_bits, d_symbols);
        d_layout.place(d_symbols, output<gr_complex>(0));
    }

    Modulation d_modulation;
    kernel::CellLayout d_layout;
    std::optional<kernel::Scrambler> d_scrambler;
    Buffer<uint8_t> d_bits;
    Buffer<gr_complex> d_symbols;
};

class frame_demapper_impl final : public frame_demapper, public frame_block
{
public:
    frame_demapper_impl(const FrameFormat& frame, Modulation modulation, bool scramble,
                        BitFormat bit_format)
        : gr::block("frame_demapper", ports<gr_complex, float>(1),
                    BitOutput::signature<gr_complex>(bit_format)),
          frame_block({frame.cell_count(), 1},
                      {bits_per_frame(frame, modulation), frame.data_cell_count()}),
          d_modulation(modulation), d_layout(frame), d_bits(frame, modulation, scramble, bit_format)
    {
    }

    void set_variance(float variance) override
    {
        require_range("variance", variance, smallest_variance, 1e12);
        const gr::thread::scoped_lock lock(d_setlock);
        d_variance = variance;
    }

private:
    static constexpr double smallest_variance = 1e-12f;

    void process_frame() override
    {
        const Samples symbols = output<gr_complex>(1);
        d_layout.extract(input<gr_complex>(0), symbols);
        const float variance = has_input(1) ? input<float>(1)[0] : d_variance;
        kernel::demap_symbols(d_modulation, symbols, std::max<float>(variance, smallest_variance),
                              d_bits.soft_bits());
        d_bits.write(output<char>(0).data());
    }

    Modulation d_modulation;
    kernel::CellLayout d_layout;
    BitOutput d_bits;
    float d_variance = 1;
};

template <class Interface, class Kernel>
class transform_impl final : public Interface, public frame_block
{
public:
    using Transform = void (Kernel::*)(ConstSamples, Samples);

    transform_impl(const char* name, const FrameFormat& frame, Transform transform, int input_len,
                   int output_len)
        : gr::block(name, ports<gr_complex>(), ports<gr_complex>()),
          frame_block({input_len}, {output_len}), d_kernel(frame), d_transform(transform)
    {
    }

private:
    void process_frame() override
    {
        (d_kernel.*d_transform)(input<gr_complex>(0), output<gr_complex>(0));
    }

    Kernel d_kernel;
    Transform d_transform;
};

} // namespace

frame_mapper::sptr frame_mapper::make(const FrameFormat& frame, Modulation modulation,
                                      bool scramble)
{
    return gnuradio::make_block_sptr<frame_mapper_impl>(frame, modulation, scramble);
}

frame_demapper::sptr frame_demapper::make(const FrameFormat& frame, Modulation modulation,
                                          bool scramble, BitFormat bit_format, float variance)
{
    auto block =
        gnuradio::make_block_sptr<frame_demapper_impl>(frame, modulation, scramble, bit_format);
    block->set_variance(variance);
    return block;
}

isfft_modulator::sptr isfft_modulator::make(const FrameFormat& frame)
{
    return gnuradio::make_block_sptr<transform_impl<isfft_modulator, kernel::SymplecticFft>>(
        "isfft_modulator", frame, &kernel::SymplecticFft::isfft, frame.cell_count(),
        frame.cell_count());
}

sfft_demodulator::sptr sfft_demodulator::make(const FrameFormat& frame)
{
    return gnuradio::make_block_sptr<transform_impl<sfft_demodulator, kernel::SymplecticFft>>(
        "sfft_demodulator", frame, &kernel::SymplecticFft::sfft, frame.cell_count(),
        frame.cell_count());
}

multicarrier_modulator::sptr multicarrier_modulator::make(const FrameFormat& frame)
{
    return gnuradio::make_block_sptr<transform_impl<multicarrier_modulator, kernel::Multicarrier>>(
        "multicarrier_modulator", frame, &kernel::Multicarrier::modulate, frame.cell_count(),
        frame.frame_len());
}

multicarrier_demodulator::sptr multicarrier_demodulator::make(const FrameFormat& frame)
{
    using Block = transform_impl<multicarrier_demodulator, kernel::Multicarrier>;
    return gnuradio::make_block_sptr<Block>("multicarrier_demodulator", frame,
                                            &kernel::Multicarrier::demodulate, frame.frame_len(),
                                            frame.cell_count());
}

} // namespace gr::otfs_window
