// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/ofdm_detector.h>
#include <gnuradio/otfs_window/ofdm.h>

#include "blocks/bit_output.h"
#include "support/require.h"

namespace gr::otfs_window
{
namespace
{

int bits_per_ofdm_frame(const OfdmFormat& ofdm, Modulation modulation)
{
    return ofdm.data_cell_count() * bits_per_symbol(modulation);
}

class ofdm_mapper_impl final : public ofdm_mapper, public frame_block
{
public:
    ofdm_mapper_impl(const OfdmFormat& ofdm, Modulation modulation, bool scramble)
        : gr::block("ofdm_mapper", ports<uint8_t>(), ports<gr_complex>()),
          frame_block({bits_per_ofdm_frame(ofdm, modulation)}, {ofdm.frame().cell_count()}),
          d_ofdm(ofdm), d_modulation(modulation), d_bits(bits_per_ofdm_frame(ofdm, modulation)),
          d_symbols(ofdm.data_cell_count())
    {
        if (scramble)
            d_scrambler.emplace(d_bits.size());
    }

private:
    void process_frame() override
    {
        std::copy_n(input<uint8_t>(0).begin(), d_bits.size(), d_bits.begin());
        if (d_scrambler)
            d_scrambler->scramble(d_bits);
        kernel::map_bits(d_modulation, d_bits, d_symbols);
        d_ofdm.place(d_symbols, output<gr_complex>(0));
    }

    OfdmFormat d_ofdm;
    Modulation d_modulation;
    std::optional<kernel::Scrambler> d_scrambler;
    Buffer<uint8_t> d_bits;
    Buffer<gr_complex> d_symbols;
};

class ofdm_detector_impl final : public ofdm_detector, public frame_block
{
public:
    ofdm_detector_impl(const OfdmFormat& ofdm, Modulation modulation, bool scramble,
                       BitFormat bit_format, int iterations)
        : gr::block("ofdm_detector",
                    ports<gr_complex, gr_complex>(ofdm.frame().pilot() == Pilot::none ? 2 : 1),
                    BitOutput::signature<gr_complex>(bit_format)),
          frame_block({ofdm.frame().cell_count(), ofdm.frame().channel_len()},
                      {bits_per_ofdm_frame(ofdm, modulation), ofdm.frame().channel_len()}),
          d_detector(ofdm, modulation, iterations), d_channel(ofdm.frame()),
          d_bits(d_detector.soft_bit_count(), scramble, bit_format)
    {
        if (ofdm.frame().pilot() != Pilot::none)
            d_estimator.emplace(ofdm);
    }

    void set_noise_variance(std::optional<float> noise_variance) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        if (d_estimator)
            d_estimator->set_noise_variance(noise_variance);
    }

private:
    void process_frame() override
    {
        if (d_estimator && !has_input(1)) {
            d_detector.detect(input<gr_complex>(0), *d_estimator, d_channel, d_bits.soft_bits());
        } else {
            d_channel.read_stream(input<gr_complex>(1));
            d_detector.detect(input<gr_complex>(0), d_channel, d_bits.soft_bits());
        }
        d_bits.write(output<char>(0).data());
        d_channel.write_stream(output<gr_complex>(1));
    }

    kernel::OfdmDetector d_detector;
    std::optional<kernel::WienerEstimator> d_estimator;
    ChannelState d_channel;
    BitOutput d_bits;
};

} // namespace

ofdm_mapper::sptr ofdm_mapper::make(const OfdmFormat& ofdm, Modulation modulation, bool scramble)
{
    return gnuradio::make_block_sptr<ofdm_mapper_impl>(ofdm, modulation, scramble);
}

ofdm_detector::sptr ofdm_detector::make(const OfdmFormat& ofdm, Modulation modulation,
                                        bool scramble, BitFormat bit_format, int iterations,
                                        std::optional<float> noise_variance)
{
    auto block = gnuradio::make_block_sptr<ofdm_detector_impl>(ofdm, modulation, scramble,
                                                               bit_format, iterations);
    block->set_noise_variance(noise_variance);
    return block;
}

} // namespace gr::otfs_window
