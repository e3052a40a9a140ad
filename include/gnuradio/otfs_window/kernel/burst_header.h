// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <optional>

namespace gr::otfs_window
{

/*! What a burst of air format 2 says about its message. docs/air-format-2.md gives the bits. */
struct BurstHeader {
    static constexpr int format_version = 2;
    static constexpr int byte_count = 15;
    static constexpr int length_class_count = 4;
    static constexpr int packets_type = 0;

    int length_class = 0; //!< the header takes at least 144 · 2^length_class cells
    Modulation modulation = Modulation::qpsk;
    bool coded = true;
    int layers = 1;
    int redundancy_version = 0;
    int type = packets_type;         //!< 0 to 7: how the message is laid out
    int symbols = 1;                 //!< after the header
    int message_bytes = 1;           //!< without the CRC
    int source = 0, destination = 0; //!< 0 to 255; 0 is anyone
    int stream = 0;        //!< 0 to 65,535: tells one run of sequence numbers from another
    uint32_t sequence = 0; //!< of the first packet

    /*! Calls visit(name, value) for each field: a bool, int64_t or string. */
    template <class Visit>
    void describe(Visit& visit) const
    {
        visit("length_class", int64_t(length_class));
        visit("modulation", name_of(modulation));
        visit("coded", coded);
        visit("layers", int64_t(layers));
        visit("redundancy_version", int64_t(redundancy_version));
        visit("type", int64_t(type));
        visit("symbols", int64_t(symbols));
        visit("message_bytes", int64_t(message_bytes));
        visit("source", int64_t(source));
        visit("destination", int64_t(destination));
        visit("stream", int64_t(stream));
        visit("sequence", int64_t(sequence));
    }
};

/*! As metadata show any rate: "0.53", or "none" for 1. */
std::string code_rate_name(double code_rate);

/*! One step of air format 2's ladder of modulations and code rates. */
struct Mode {
    Modulation modulation;
    double code_rate; //!< an upper limit: a message that does not fill its symbols gets a lower one
    /*! The link's SNR from which this mode gives the most goodput on `mobile`, in fast EVA. */
    double least_snr_db;

    double bits_per_cell() const { return code_rate * bits_per_symbol(modulation); }
};

/*! From the most robust. A link's `mcs` is an index into this. */
Span<const Mode> modes();
/*! The index of the mode with most goodput at this SNR, for one antenna and each layer. */
int mcs_for_snr(double snr_db);

namespace kernel
{

using BurstHeaderBytes = std::array<uint8_t, BurstHeader::byte_count>;

/*! With its CRC. \throws std::invalid_argument for a field out of range. */
BurstHeaderBytes serialize_burst_header(const BurstHeader& header);

/*! Takes any bytes. Empty for a wrong size, CRC or version, or a field that has no meaning. */
std::optional<BurstHeader> parse_burst_header(Span<const uint8_t> bytes);

} // namespace kernel
} // namespace gr::otfs_window
