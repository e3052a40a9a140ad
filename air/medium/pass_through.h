// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_emulator.h>

namespace gr::otfs_window::air
{

/*! Writes all of `in`, and leaves in `out` whatever the stage can give so far. */
inline Samples pass_through(kernel::StreamChannel& stage, ConstSamples in,
                            std::vector<gr_complex>& out)
{
    std::size_t count = 0;
    while (!in.empty()) {
        in = in.subspan(stage.write(in));
        out.resize(std::max(out.size(), count + stage.available()));
        count += stage.read(Samples(out).subspan(count));
    }
    return {out.data(), count};
}

} // namespace gr::otfs_window::air
