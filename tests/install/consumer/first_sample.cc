// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/transforms.h>

#include <cstdio>

namespace otfs = gr::otfs_window;

int main()
{
    otfs::FrameSpec spec;
    spec.doppler_bins = 16;
    spec.delay_bins = 30;
    const otfs::FrameFormat frame(spec);
    std::vector<gr_complex> grid(frame.cell_count(), 1), samples(frame.frame_len());
    otfs::kernel::Modulator(frame).modulate(grid, samples);
    std::printf("%.3f\n", samples[0].real());
}
