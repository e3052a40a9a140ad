// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_emulator.h>

namespace gr::otfs_window::kernel
{

/*!
 * A change of sample rate by any ratio: y[k] = x(k · input_rate_hz / output_rate_hz).
 *
 * A Kaiser-windowed sinc is tabulated in phases. A ratio of small whole numbers has a phase for
 * every output; any other interpolates between two (J. O. Smith and P. Gossett, "A flexible
 * sampling-rate conversion method", ICASSP 1984). Within ±0.44 of the lower rate, the error and
 * whatever aliases there are below −62 dB. Equal rates copy the samples exactly.
 *
 * As in every StreamChannel there is no latency, and n samples give ⌈n · ratio⌉ once finished.
 */
class Resampler : public StreamChannel
{
public:
    static constexpr int largest_ratio = 64;

    /*! \throws std::invalid_argument if the rates differ by more than largest_ratio. */
    Resampler(double input_rate_hz, double output_rate_hz);

    /*! Back to time 0. Nothing here is random. */
    void restart(uint64_t seed = 0, uint64_t stream = 0) override;
    std::size_t outputs_before(int64_t input_time) const override;
    /*! How far the output that is `ahead` of the next one lies after `input_time`, in inputs. */
    double lag_of(std::size_t ahead, int64_t input_time) const;

private:
    /*! An input time, in whole samples and units of 2⁻⁶⁴ sample, so that it never drifts. */
    struct Position {
        int64_t whole = 0;
        uint64_t fraction = 0;
    };

    int lookahead() const override;
    int echo_len() const override { return 0; }
    int64_t produce(Samples out) override;
    template <class Lanes, bool interpolating, int known_tap_count>
    void filter(Samples out);

    double d_inputs_per_output;
    int d_tap_count, d_phase_count;
    bool d_interpolating;
    Buffer<float> d_phases;
    Position d_step, d_next;
};

} // namespace gr::otfs_window::kernel
