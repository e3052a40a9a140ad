// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::otfs_window::kernel
{

/*!
 * All that the conditioner knows of the signal to keep. The defaults suit any noise-like one, such
 * as OFDM or OTFS with scattered pilots, in bursts of 0.7 ms or more. Strong pilots and TX windows
 * make a signal look like interference, and need more room.
 */
struct WantedSignal {
    static constexpr int least_block_len = 128, largest_block_len = 2048;

    WantedSignal(double sample_rate_hz, double bandwidth_hz, double max_offset_hz = 0);

    double sample_rate_hz;
    double bandwidth_hz;  //!< occupied, around the centre
    double max_offset_hz; //!< of its carrier, either way

    /*!
     * A sample this far above the power on both sides of it is a pulse. Gaussian samples pass 24
     * once in 10⁹, allowing for the error in that power.
     */
    float peak_ratio = 24;
    /*! A rise that lasts longer is a burst. At most half the shortest burst. */
    int longest_pulse_len;
    /*! The signal has its mean power over any stretch of this many samples: about a symbol. */
    int steady_len;

    /*! Of the FFT: a power of two, at most eight periods of anything that the signal repeats. */
    int block_len;
    /*!
     * Eight bins this far above the band's median are an interferer. EVA's peaks stay below 32;
     * at 16 they begin to be notched on a 15 MHz band.
     */
    float ripple_ratio = 32;

    /*! A weaker image, in amplitude, may be the signal's own and is left alone. */
    float least_image = 0.005f;

    /*! It has no strong spectral lines, so DC and steady spurs can be subtracted from the stream.
     */
    bool lacks_lines = false;
    /*! Excisions are kept for so much longer, for a reader that asks at the end of a burst. */
    int longest_burst_len = 0;
};

} // namespace gr::otfs_window::kernel
