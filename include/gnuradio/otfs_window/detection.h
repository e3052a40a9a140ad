// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/mapping.h>
#include <gnuradio/otfs_window/windowing.h>

/*!
 * \file
 * Input 0 of each block is the received delay-Doppler grid, after the RX window. A channel is
 * channel_len() complex values a frame, as ChannelState::write_stream() writes them. Setters act
 * from the next frame; one that throws changes nothing.
 *
 * make_for_antennas() gives a block for 1 to 4 antennas: first an input for each one's grid, and
 * then any for their channels. Of the detectors, only MMSE and EP take several.
 */
namespace gr::otfs_window
{

/*!
 * Estimates each frame's channel from its pilot, with kernel::ThresholdEstimator or
 * kernel::SubspaceEstimator. An unset noise variance is estimated too.
 *
 * - Output 0, complex: the channel, without the windows.
 */
class channel_estimator : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    static sptr make(const FrameFormat& frame,
                     ChannelEstimatorMethod method = ChannelEstimatorMethod::subspace,
                     std::optional<float> noise_variance = {}, float threshold = 3);
    /*! With an output for each antenna. */
    static sptr make_for_antennas(int antennas, const FrameFormat& frame,
                                  ChannelEstimatorMethod method = ChannelEstimatorMethod::subspace,
                                  std::optional<float> noise_variance = {}, float threshold = 3);
    virtual void set_method(ChannelEstimatorMethod method, float threshold = 3) = 0;
    virtual void set_noise_variance(std::optional<float> noise_variance) = 0;
};

/*!
 * x̂ = Hᴴ(HHᴴ + C_z)⁻¹y, scaled to unit gain: kernel::MmseDetector with the grid as its output.
 *
 * - Input 1, complex: the channel.
 * - Output 0, complex: the equalised grid.
 * - Output 1, float, optional: the error variance of its cells, once a frame, for frame_demapper.
 */
class mmse_equalizer : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<mmse_equalizer>;
    static sptr make(const FrameFormat& frame, bool one_tap = false);
    static sptr make_for_antennas(int antennas, const FrameFormat& frame, bool one_tap = false);
};

/*!
 * Detects each frame's bits, by any DetectorMethod, and descrambles them as frame_demapper does.
 *
 * - Input 1, complex: the channel.
 * - Output 0, byte or float: the bits.
 * - Output 1, complex, optional: the estimates of the data symbols.
 */
class detector : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<detector>;
    static sptr make(const FrameFormat& frame, DetectorMethod method = DetectorMethod::ep,
                     Modulation modulation = Modulation::qpsk, bool scramble = true,
                     BitFormat bit_format = BitFormat::hard, const DetectorOptions& options = {});
    static sptr make_for_antennas(int antennas, const FrameFormat& frame,
                                  DetectorMethod method = DetectorMethod::ep,
                                  Modulation modulation = Modulation::qpsk, bool scramble = true,
                                  BitFormat bit_format = BitFormat::hard,
                                  const DetectorOptions& options = {});
    virtual void set_method(DetectorMethod method, const DetectorOptions& options = {}) = 0;
};

/*!
 * The subspace estimator and a detector in one, so that soft decisions can improve the estimate
 * `reestimations` times: kernel::JointDetector.
 *
 * - Outputs 0 and 1: as detector's.
 * - Output 2, complex, optional: the final estimate of the channel.
 */
class joint_detector : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<joint_detector>;
    static sptr make(const FrameFormat& frame, DetectorMethod method = DetectorMethod::ep,
                     Modulation modulation = Modulation::qpsk, bool scramble = true,
                     BitFormat bit_format = BitFormat::hard, int reestimations = 1,
                     std::optional<float> noise_variance = {}, const DetectorOptions& options = {});
    /*! Output 2 has the first antenna's channel. */
    static sptr make_for_antennas(int antennas, const FrameFormat& frame,
                                  DetectorMethod method = DetectorMethod::ep,
                                  Modulation modulation = Modulation::qpsk, bool scramble = true,
                                  BitFormat bit_format = BitFormat::hard, int reestimations = 1,
                                  std::optional<float> noise_variance = {},
                                  const DetectorOptions& options = {});
    virtual void set_method(DetectorMethod method, const DetectorOptions& options = {}) = 0;
    virtual void set_noise_variance(std::optional<float> noise_variance) = 0;
};

/*!
 * A reference for simulations: the bits that a matched filter would give if every other symbol
 * were known and cancelled. See kernel::MatchedFilterBound.
 *
 * - Input 1, complex: the channel.
 * - Input 2, complex: the grid that was sent, from frame_mapper.
 * - Outputs 0 and 1: as detector's.
 */
class matched_filter_bound : virtual public window_follower
{
public:
    using sptr = std::shared_ptr<matched_filter_bound>;
    static sptr make(const FrameFormat& frame, Modulation modulation = Modulation::qpsk,
                     bool scramble = true, BitFormat bit_format = BitFormat::hard);
};

} // namespace gr::otfs_window
