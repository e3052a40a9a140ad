// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_emulator.h>
#include <gnuradio/otfs_window/kernel/fft.h>
#include <gnuradio/otfs_window/kernel/random.h>

#include "support/phasor.h"

namespace gr::otfs_window::kernel
{

/*! One Interferer's samples. How they are cut into calls changes no bit of them. */
class InterfererSource
{
public:
    /*! \throws std::invalid_argument if the interferer does not suit the sample rate. */
    InterfererSource(const Interferer& interferer, double sample_rate_hz);

    /*! The realisation that `random` names, from sample `time` on. Does not allocate. */
    void restart(const Random& random, int64_t time);
    /*! Adds the next samples. */
    void add_to(Samples out);

private:
    gr_complex next_keyed();
    gr_complex next_swept();
    gr_complex next_noise();
    gr_complex advance_carrier(double cycles_per_sample);
    void draw_noise_block(int64_t block);
    bool is_on();

    InterfererKind d_kind;
    float d_amplitude;
    double d_centre_cycles, d_width_cycles; // for each sample
    double d_period_len, d_duty;

    Random d_values{0}, d_pulse_places{0};
    int64_t d_time = 0;
    Phase d_phase = 0;
    double d_start_share = 0; // of a symbol or a period, at time 0
    int64_t d_symbol = -1, d_period = -1, d_block = -1;
    double d_deviation_cycles = 0;
    int64_t d_pulse_first = 0, d_pulse_end = 0;

    Buffer<float> d_window;
    BatchFft d_fft;
    Buffer<gr_complex> d_spectrum, d_earlier_block, d_later_block;
};

} // namespace gr::otfs_window::kernel
