// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/otfs_window/checked_block.h>
#include <gnuradio/otfs_window/kernel/window.h>

/*!
 * \file
 * What takes the frame chain over a radio. Both ends must agree on the frame, `frames_per_burst`
 * and `oversampling`. The samples between them run at `oversampling` times the frame's rate.
 */
namespace gr::otfs_window
{

struct BurstFramerOptions {
    int oversampling = 1;   //!< above 1 leaves the band edges empty; needs prefix `cp`
    double backoff_db = 20; //!< mean power below full scale, with room for a windowed impulse pilot
    int lead_in_samples = 0; //!< zeros before each preamble, for a radio that starts slowly
    int gap_samples = 0;     //!< zeros added to the end of each burst
    std::string length_tag = "packet_len"; //!< empty for none
};

struct BurstFramerCounters {
    uint64_t bursts = 0;
    uint64_t attenuated_bursts = 0; //!< sent below their level, because they would have clipped
};

/*!
 * Turns each `frames_per_burst` frames into a burst for a radio: a preamble, the frames and a
 * trailer that numbers them. I and Q stay within ±1. Frames left over at the end are dropped.
 *
 * - Input 0, complex: frames from multicarrier_modulator.
 * - Output 0, complex: bursts, tagged with tx_sob, tx_eob and their length.
 */
class burst_framer : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<burst_framer>;
    static sptr make(const FrameFormat& frame, int frames_per_burst = 8,
                     const BurstFramerOptions& options = {});

    /*! From the next burst on. */
    virtual void set_backoff_db(double backoff_db) = 0;
    virtual double sample_rate_hz() const = 0;
    /*! Samples in a burst, zeros included. */
    virtual int burst_len() const = 0;
    /*! The factor by which samples are scaled. Noise of variance N0·gain² gives an SNR of 1 / N0.
     */
    virtual double gain() = 0;
    virtual BurstFramerCounters counters() = 0;
};

/*!
 * What sets each frame's timing and carrier. `pilot` centres the channel in the frame's range.
 * `preamble` follows the strongest path of the preamble and trailer, and so keeps any channel that
 * was applied before burst_framer as it was. `automatic` is `pilot`, unless the frame has
 * none or its pilots show a channel that the preamble and trailer do not.
 */
enum class Tracking { automatic, pilot, preamble };
template <>
struct EnumNames<Tracking> {
    static constexpr auto what = "tracking";
    static constexpr std::array names{"auto", "pilot", "preamble"};
};

struct FrameSynchronizerOptions {
    int oversampling = 1;
    Tracking tracking = Tracking::automatic;
    std::optional<Window> tx_window;             //!< see set_tx_window()
    std::optional<double> max_carrier_offset_hz; //!< 4 subcarriers, at most 1/16 of the sample rate
    bool conditioning = true; //!< first blank pulses, notch interferers and balance I and Q
    int antennas = 1;         //!< 1 to 4: as many inputs and outputs
};

/*! Once the stream has ended, preambles = bursts + dropped_bursts. */
struct FrameSynchronizerCounters {
    uint64_t samples = 0;
    uint64_t bad_samples = 0; //!< NaN, infinite or above 1e9, and so read as zero
    uint64_t preambles = 0;
    uint64_t dropped_bursts = 0; //!< cut short, or with an unreadable trailer
    uint64_t bursts = 0;
    uint64_t frames = 0;
    uint64_t missed_frames = 0; //!< numbers skipped between the bursts that were passed on
    uint64_t pulses = 0, blanked_samples = 0; //!< by the conditioning
    uint64_t notched_samples = 0;             //!< from which it removed a band
};

/*! What was measured on one burst. */
struct BurstMeasurement {
    int64_t sample_start = 0; //!< the input sample at which its first frame began
    double snr_db = 0;        //!< 1 / N0 at the preamble: a data symbol over the noise in one cell
    double level_db = 0;      //!< the preamble's power, relative to full scale
    double carrier_offset_hz = 0;
    double clock_offset_ppm = 0; //!< positive: the receiver samples too fast
};

/*!
 * Finds burst_framer's bursts, and removes their delay, level, carrier and clock offsets, DC,
 * spurs and interference. It passes on whole bursts only, each once its trailer has arrived.
 *
 * - Input 0, complex: samples from a radio.
 * - Output 0, complex: frames for multicarrier_demodulator. Each is tagged with its `frame_number`,
 *   modulo 65,536. A burst's first also has the fields of BurstMeasurement, `missed_frames` after a
 *   loss, and `rx_time` if the input has had one.
 *
 * With several antennas, the search uses them all, and the best sets one timing and carrier. The
 * outputs are mixtures of the inputs whose noises are uncorrelated and equal, which leaves an
 * interferer in one of them. Tags are read from input 0, and go on every output.
 */
class frame_synchronizer : virtual public gr::block, virtual public checked_block
{
public:
    using sptr = std::shared_ptr<frame_synchronizer>;
    static sptr make(const FrameFormat& frame, int frames_per_burst = 8,
                     const FrameSynchronizerOptions& options = {});

    /*!
     * The sender's window, whose tag cannot cross a radio. It is tagged on the output, for the
     * estimator and the detector. A `tx_window` tag that does arrive takes its place.
     */
    virtual void set_tx_window(const std::optional<Window>& window) = 0;
    virtual double sample_rate_hz() const = 0;
    /*! Totals since start() or unlock(). */
    virtual FrameSynchronizerCounters counters() = 0;
    virtual std::optional<BurstMeasurement> last_burst() = 0;
};

} // namespace gr::otfs_window
