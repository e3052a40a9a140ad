// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*! Where a stretch of the sender's samples lies among the receiver's. */
struct Alignment {
    double start = 0; //!< the receiver's time, in samples, of the first
    double step = 1;  //!< the receiver's samples for each of the sender's
    double cycles_per_sample = 0;
};

/*! Undoes a carrier offset, a fractional delay and a clock offset. */
class Retimer
{
public:
    /*! The samples that extract() reads beyond either end of the stretch. */
    static constexpr int reach = 11;

    /*! out[t] = gain · in(start + t · step), without the carrier. Samples outside `in` are zero. */
    void extract(ConstSamples in, const Alignment& alignment, float gain, Samples out);

private:
    Buffer<gr_complex> d_rotated;
};

} // namespace gr::otfs_window::kernel
