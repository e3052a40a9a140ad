// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/scrambler.h>
#include <gnuradio/otfs_window/mapping.h>

#include "blocks/frame_block.h"

#include <algorithm>

namespace gr::otfs_window
{

inline int bits_per_frame(const FrameFormat& frame, Modulation modulation)
{
    return frame.data_cell_count() * bits_per_symbol(modulation);
}

/*! The last step of each block that ends in bits: from a kernel's soft bits to output 0. */
class BitOutput
{
public:
    BitOutput(const FrameFormat& frame, Modulation modulation, bool scramble, BitFormat format)
        : BitOutput(bits_per_frame(frame, modulation), scramble, format)
    {
    }
    BitOutput(int bit_count, bool scramble, BitFormat format)
        : d_format(format), d_soft_bits(bit_count)
    {
        if (scramble)
            d_scrambler.emplace(d_soft_bits.size());
    }

    /*! The bits, then optional ports of other types. */
    template <class... Others>
    static gr::io_signature::sptr signature(BitFormat format)
    {
        return format == BitFormat::hard ? ports<uint8_t, Others...>(1)
                                         : ports<float, Others...>(1);
    }

    Span<float> soft_bits() { return d_soft_bits; }

    /*! `items` is a frame of bytes or floats, as the format has it. */
    void write(void* items)
    {
        if (d_scrambler)
            d_scrambler->descramble(d_soft_bits);
        const auto first = d_soft_bits.begin(), last = d_soft_bits.end();
        if (d_format == BitFormat::hard)
            std::transform(first, last, static_cast<uint8_t*>(items),
                           [](float soft) { return soft > 0; });
        else if (d_format == BitFormat::soft)
            std::copy(first, last, static_cast<float*>(items));
        else // Soft bits average ±4 where a rate-1/2 code starts to work.
            std::transform(first, last, static_cast<float*>(items),
                           [](float soft) { return std::clamp(soft / 4, -2.f, 2.f); });
    }

private:
    BitFormat d_format;
    Buffer<float> d_soft_bits;
    std::optional<kernel::Scrambler> d_scrambler;
};

} // namespace gr::otfs_window
