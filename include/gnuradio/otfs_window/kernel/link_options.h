// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/methods.h>
#include <gnuradio/otfs_window/kernel/window.h>

#include <optional>

// clang-format off
/*!
 * The table of link options. Each row gives a field of LinkSpec, an accessor of LinkConfig, its
 * range check and its part in equality, a Python keyword and property, a key of link files, a flag
 * and a GRC parameter. Add a row at the end, since braces fill a LinkSpec by position.
 *
 * The columns are the type, the name, the default, who needs it (transmitter, receiver or
 * both_ends), the range (between(lowest, highest) or any), GRC's label, and the help. The field of
 * a DERIVED option is a std::optional, and its accessor, in link_config.cc, fills in the default.
 */
#define OTFS_LINK_OPTIONS(PLAIN, DERIVED)                                                          \
    DERIVED(Window, tx_window, {}, both_ends, any, "TX Window",                                    \
        "the window on the TF grid; rectangular unless set")                                       \
    PLAIN(int, preamble_repeats, 4, both_ends, between(3, 16), "Preamble Repeats",                 \
        "periods of the chirp; more survive deeper fades")                                         \
    PLAIN(Modulation, modulation, Modulation::qpsk, transmitter, any, "Modulation",                \
        "the constellation of the payload")                                                        \
    PLAIN(CodeRate, code_rate, CodeRate::r1_2, transmitter, any, "Code Rate",                      \
        "the rate of the LDPC code")                                                               \
    PLAIN(double, backoff_db, 12, transmitter, between(0, 60), "Back-off (dB)",                    \
        "mean power below full scale; more if the pilot's peak needs it")                          \
    DERIVED(Window, rx_window, {}, receiver, any, "RX Window",                                     \
        "the window on the received TF grid; rectangular unless set")                              \
    PLAIN(LinkEstimator, estimator, LinkEstimator::subspace, receiver, any, "Estimator",           \
        "how the channel is estimated from the pilot")                                             \
    PLAIN(LinkDetector, detector, LinkDetector::automatic, receiver, any, "Detector",              \
        "auto works harder only on frames that fail")                                              \
    PLAIN(int, reestimations, 2, receiver, between(0, 16), "Re-estimations",                       \
        "most subspace fits to the decoder's output, on a frame that fails")                       \
    DERIVED(double, max_carrier_offset_hz, {}, receiver, any, "Max Carrier Offset (Hz)",           \
        "the largest offset sought; 4 subcarriers unless set, at most 1/16 of the sample rate")    \
    PLAIN(bool, conditioning, true, receiver, any, "Conditioning",                                 \
        "remove pulses, narrow signals, neighbours and the IQ image, and mend what they damage")   \
    PLAIN(std::optional<int>, mcs, {}, transmitter, between(0, 63), "MCS",                         \
        "air format 2: a step of the ladder of modes, in place of modulation and code_rate")       \
    DERIVED(double, max_burst_s, {}, transmitter, between(0, 1e4), "Longest Burst (s)",            \
        "air format 2: the longest burst; unless set, 274 symbols, or fewer on a wide band")       \
    PLAIN(bool, spreading, true, both_ends, any, "Spreading",                                      \
        "air format 2: without the spreading over delay and Doppler, the same link is OFDM")       \
    PLAIN(int, antennas, 1, receiver, between(1, 4), "Receive Antennas",                           \
        "receive antennas, which are combined")                                                    \
    PLAIN(int, layers, 1, transmitter, between(1, 2), "Layers",                                    \
        "air format 2: streams sent at once, each from an antenna of its own")                     \
    DERIVED(int, transmit_antennas, {}, transmitter, between(1, 2), "Transmit Antennas",           \
        "air format 2: one for each layer unless set; two send a single layer with diversity")     \
    /* end of the link options */
// clang-format on

namespace gr::otfs_window
{

/*! What a LinkConfig is made from, besides its frame: a field for each row of the table above. */
struct LinkSpec {
#define OTFS_PLAIN_FIELD(Type, name, initial, ...) Type name = initial;
#define OTFS_DERIVED_FIELD(Type, name, ...) std::optional<Type> name;
    OTFS_LINK_OPTIONS(OTFS_PLAIN_FIELD, OTFS_DERIVED_FIELD)
#undef OTFS_PLAIN_FIELD
#undef OTFS_DERIVED_FIELD
};

} // namespace gr::otfs_window
