// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/window.h>

namespace gr::otfs_window
{

enum class LinkEstimator { subspace, threshold };
template <>
struct EnumNames<LinkEstimator> {
    static constexpr auto what = "estimator";
    static constexpr std::array names{"subspace", "threshold"};
};

/*! `automatic` starts with the cheapest detector and works harder only on frames that fail. */
enum class LinkDetector { automatic, mmse, ep, spa, mp, mrc };
template <>
struct EnumNames<LinkDetector> {
    static constexpr auto what = "detector";
    static constexpr std::array names{"auto", "mmse", "ep", "spa", "mp", "mrc"};
};

/*! What a LinkConfig is made from, besides its frame. */
struct LinkSpec {
    // Both ends must agree on these.
    std::optional<Window> tx_window; //!< rectangular
    int preamble_repeats = 4;        //!< periods of the chirp; more survive deeper fades

    // The transmitter's alone.
    Modulation modulation = Modulation::qpsk;
    CodeRate code_rate = CodeRate::r1_2;
    double backoff_db = 12; //!< mean power below full scale; more if the pilot needs it

    // The receiver's alone.
    std::optional<Window> rx_window; //!< rectangular
    LinkEstimator estimator = LinkEstimator::subspace;
    LinkDetector detector = LinkDetector::automatic;
    int reestimations = 2; //!< most subspace fits to the decoder's output, on a frame that fails
    std::optional<double> max_carrier_offset_hz; //!< 4 subcarriers, at most 1/16 of the sample rate
};

/*! The validated, immutable description of a packet link. */
class LinkConfig
{
public:
    static constexpr int largest_payload_bytes = 65535;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    explicit LinkConfig(const FrameFormat& frame, LinkSpec spec = {});

    /*! As given, with unset fields still unset: change a copy to derive another link. */
    const LinkSpec& spec() const { return d_spec; }

    const FrameFormat& frame() const { return d_frame; }
    Window tx_window() const { return d_spec.tx_window ? *d_spec.tx_window : Window(d_frame); }
    int preamble_repeats() const { return d_spec.preamble_repeats; }
    Modulation modulation() const { return d_spec.modulation; }
    CodeRate code_rate() const { return d_spec.code_rate; }
    double backoff_db() const { return d_spec.backoff_db; }
    Window rx_window() const { return d_spec.rx_window ? *d_spec.rx_window : Window(d_frame); }
    LinkEstimator estimator() const { return d_spec.estimator; }
    LinkDetector detector() const { return d_spec.detector; }
    int reestimations() const { return d_spec.reestimations; }
    double max_carrier_offset_hz() const;

    double sample_rate_hz() const { return d_frame.sample_rate_hz(); }
    /*! A burst is the preamble, whole frames, and a tail of zeros. In samples. */
    int preamble_len() const;
    int tail_len() const;
    int frame_count(int payload_bytes) const;
    int64_t burst_len(int payload_bytes) const;
    /*! The longest payload in a burst of at most this many frames; 0 if there is none. */
    int payload_capacity(int frame_count) const;
    /*! The mean of |sample|² over a burst, for a random payload. */
    double burst_power() const;

    /*! Windows compare to within rounding. */
    bool operator==(const LinkConfig& other) const;
    bool operator!=(const LinkConfig& other) const { return !(*this == other); }

private:
    FrameFormat d_frame;
    LinkSpec d_spec;
};

} // namespace gr::otfs_window
