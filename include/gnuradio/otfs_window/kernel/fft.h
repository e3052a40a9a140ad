// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! One FFTW plan for every row, or every column, of a row-major matrix. Unscaled. */
class BatchFft
{
public:
    enum Direction { forward, inverse };
    enum Axis { each_row, each_column };

    BatchFft(int rows, int columns, Axis axis, Direction direction);

    /*! Takes any alignment and may work in place; separate Buffers avoid a copy. */
    void execute(const gr_complex* in, gr_complex* out);

private:
    std::size_t d_count;
    Buffer<gr_complex> d_staged_in;
    Buffer<gr_complex> d_staged_out;
    std::unique_ptr<void, void (*)(void*)> d_plan;
};

} // namespace gr::otfs_window::kernel
