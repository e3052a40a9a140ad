// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_emulator.h>
#include <gnuradio/otfs_window/kernel/detector.h>
#include <gnuradio/otfs_window/kernel/ofdm_format.h>

namespace gr::otfs_window::kernel
{

// These two are internal, for the Python bindings.
struct OwnAlgorithms;
struct SimulatedFrame;

/*! The waveforms that, like OTFS, spread their symbols by a unitary transform. */
enum class Precoding { otsm, afdm, dft_spread };

/*! One simulated link. Python's `simulation.Scenario` refuses the combinations that do not apply.
 */
struct SimulationSpec {
    enum class Csi { perfect, OTFS_ESTIMATORS(OTFS_ENUMERATOR) wiener };

    SimulationSpec(const FrameFormat& format, const ChannelModel& model)
        : frame(format), channel(model), tx_window(format), rx_window(format)
    {
    }

    FrameFormat frame;
    ChannelModel channel;
    std::optional<Impairments> impairments; //!< which no CSI, perfect or not, knows of
    Modulation modulation = Modulation::qpsk;
    CodeRate code_rate = CodeRate::none; //!< one LDPC message fills each frame
    std::optional<OfdmPilots> ofdm;      //!< if set, the OFDM baseline in place of OTFS

    Window tx_window, rx_window;
    bool optimal_tx_window = false; //!< from each frame's true channel, in place of tx_window

    Csi csi = Csi::perfect;
    bool known_noise = true; //!< the estimator is told N0
    float threshold = 3;
    int reestimations = 0;
    bool genie_pilot = false; //!< the pilot is cancelled with the true channel, not the estimate

    std::optional<DetectorMethod> detector = DetectorMethod::ep; //!< unset: MatchedFilterBound
    DetectorOptions options;                                     //!< OFDM reads `iterations`
    /*! Most further attempts on a coded frame that fails, with the decoder's output fed back. */
    int turbo_passes = 0;
    std::shared_ptr<const OwnAlgorithms> own{}; //!< internal
    int antennas = 1; //!< that receive, each with its own draw of the channel and the noise
    std::optional<Precoding> precoding{}; //!< if set, in place of OTFS; it has no windows
};

/*! Sums over frames. The sums of squares give the confidence intervals. */
struct Tally {
    uint64_t frames = 0, frame_errors = 0, bit_errors = 0;
    double squared_bit_errors = 0;
    double channel_error = 0; //!< Σ |ĥ_w − h_w|² over the pilot's estimation region
    double squared_channel_error = 0;
    double response_error = 0;   //!< mean |Ĥ − H|² over the TF grid, summed over the terms
    double receiver_seconds = 0; //!< CPU time in estimation, detection and decoding
};

/*!
 * Monte Carlo runs on the kernels that the blocks use. A frame's bits, paths and noise depend on
 * the seed and its index alone, so frames can be shared out in any way. Use one for each thread.
 */
class LinkSimulator
{
public:
    /*! \throws std::invalid_argument, with the reason, if a part does not suit the frame. */
    explicit LinkSimulator(const SimulationSpec& spec);
    ~LinkSimulator();

    /*! Information bits in a frame. */
    int message_bits() const;
    /*! The mean energy of a frame's cells, pilots included and prefixes not, for each such bit. */
    double energy_per_bit() const;

    /*! The information bits of one frame. */
    void draw_message(uint64_t seed, uint64_t frame_index, Span<uint8_t> bits) const;
    /*! N0 is 1 / SNR. */
    Tally run(double snr_db, uint64_t seed, uint64_t first_frame, int frames);

    /*! Internal: takes one of run()'s frames as far as the receiver's input. */
    void draw_frame(double snr_db, uint64_t seed, uint64_t frame_index);
    /*! Internal. */
    SimulatedFrame current_frame() const;

private:
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace gr::otfs_window::kernel

template <>
struct gr::otfs_window::EnumNames<gr::otfs_window::kernel::Precoding> {
    static constexpr auto what = "waveform";
    static constexpr std::array names{"otsm", "afdm", "dft-s-ofdm"};
};

template <>
struct gr::otfs_window::EnumNames<gr::otfs_window::kernel::SimulationSpec::Csi> {
    static constexpr auto what = "estimator";
    static constexpr std::array names{"perfect", OTFS_ESTIMATORS(OTFS_SPELLING) "wiener"};
};
