// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/monitors.h>

#include "support/require.h"

namespace gr::otfs_window
{

/*! Bit and frame errors, in total and over the latest frames. */
class ErrorTally
{
public:
    static int checked_frame_bits(int frame_bits)
    {
        require_range("frame_bits", frame_bits, 1, 1 << 24);
        return frame_bits;
    }

    /*! A history of 0 is every frame. */
    explicit ErrorTally(int history_frames)
    {
        require_range("history_frames", history_frames, 0, error_counter::largest_history_frames);
        d_history.resize(history_frames);
    }

    const ErrorCounts& total() const { return d_total; }
    float recent_ber() const { return double(d_recent.bit_errors) / d_recent.bits; }
    float recent_fer() const { return double(d_recent.frame_errors) / d_recent.frames; }
    void reset() { d_total = d_recent = {}; }

    /*! One frame. Only the lowest bit of each byte counts. */
    void add(Span<const uint8_t> sent, Span<const uint8_t> received)
    {
        int bit_errors = 0;
        for (std::size_t i = 0; i < sent.size(); ++i)
            bit_errors += (sent[i] ^ received[i]) & 1;
        const auto count = [&sent](ErrorCounts& counts, int errors, int64_t frames) {
            counts.frames += frames;
            counts.bits += frames * sent.size();
            counts.frame_errors += errors > 0 ? frames : 0;
            counts.bit_errors += frames * errors;
        };
        if (!d_history.empty()) {
            int& oldest = d_history[d_total.frames % d_history.size()];
            if (d_recent.frames == d_history.size())
                count(d_recent, oldest, -1);
            oldest = bit_errors;
        }
        count(d_recent, bit_errors, 1);
        count(d_total, bit_errors, 1);
    }

private:
    std::vector<int> d_history; // a ring of each frame's bit errors
    ErrorCounts d_total, d_recent;
};

} // namespace gr::otfs_window
