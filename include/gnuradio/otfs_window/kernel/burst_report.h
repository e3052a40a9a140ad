// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_header.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

namespace gr::otfs_window
{

enum class BurstOutcome { delivered, header_error, crc_error, truncated };
template <>
struct EnumNames<BurstOutcome> {
    static constexpr auto what = "outcome";
    static constexpr std::array names{"delivered", "header_error", "crc_error", "truncated"};
};

/*! What became of one burst that the receiver found, and what it measured there. */
struct BurstReport {
    /*! Known once a frame has been demodulated, even if nothing in it decodes. */
    struct Signal {
        double snr_db = 0;            //!< signal over noise in the whole sample bandwidth
        double delay_spread_s = 0;    //!< RMS
        double doppler_spread_hz = 0; //!< RMS
    };

    /*! What the receiver removed from the burst's frames, as means over them. */
    struct Interference {
        double power_db = 0;      //!< over what it left, which is level_db
        double blanked_share = 0; //!< of the time
        double notched_share = 0; //!< of the occupied band
    };

    struct Antenna {
        double level_db = 0, snr_db = 0; //!< an interferer counts as noise
    };

    BurstOutcome outcome = BurstOutcome::header_error;
    int64_t sample_start = 0;     //!< where the strongest path put the burst's first sample
    int64_t sample_count = 0;     //!< as the header says; without one, as much as was read
    double level_db = 0;          //!< mean power, noise included; 0 dB is a magnitude of 1
    double carrier_offset_hz = 0; //!< includes the mean Doppler shift
    int packets = 0;              //!< delivered
    int retries = 0;              //!< attempts after the first
    std::optional<Signal> signal;
    std::optional<PacketHeader> header;      //!< air format 1
    std::optional<BurstHeader> burst_header; //!< air format 2
    double code_rate = 0;                    //!< air format 2: message bits over coded bits
    std::optional<Interference> interference;
    std::optional<double> image_db; //!< the IQ image that was corrected, over the signal

    /*! Only while monitoring: the first frame's ChannelState, as in a stream. */
    std::vector<gr_complex> channel;
    /*! Only if asked for: the first attempt's decisions on the coded bits, one to a byte. */
    std::vector<uint8_t> hard_bits;
    /*! Air format 2: a message that decoded, while monitoring or if it holds no packets. */
    std::vector<uint8_t> message;
    /*! Only with several antennas, and then level_db and the signal's snr_db are their means. */
    std::vector<Antenna> antennas;
    double combined_snr_db = 0; //!< of them all together, with interferers nulled

    /*! Calls visit(name, value) for each item that is known: a bool, int64_t, double or string. */
    template <class Visit>
    void describe(Visit visit) const
    {
        visit("outcome", name_of(outcome));
        visit("sample_start", sample_start);
        visit("sample_count", sample_count);
        visit("level_db", level_db);
        visit("carrier_offset_hz", carrier_offset_hz);
        visit("packets", int64_t(packets));
        visit("retries", int64_t(retries));
        if (signal) {
            visit("snr_db", signal->snr_db);
            visit("delay_spread_s", signal->delay_spread_s);
            visit("doppler_spread_hz", signal->doppler_spread_hz);
        }
        static constexpr const char* antenna_names[][2] = {
            {"antenna0_level_db", "antenna0_snr_db"},
            {"antenna1_level_db", "antenna1_snr_db"},
            {"antenna2_level_db", "antenna2_snr_db"},
            {"antenna3_level_db", "antenna3_snr_db"}};
        for (std::size_t i = 0; i < antennas.size() && i < std::size(antenna_names); ++i) {
            visit(antenna_names[i][0], antennas[i].level_db);
            visit(antenna_names[i][1], antennas[i].snr_db);
        }
        if (!antennas.empty())
            visit("combined_snr_db", combined_snr_db);
        if (interference) {
            visit("interference_db", interference->power_db);
            visit("blanked_share", interference->blanked_share);
            visit("notched_share", interference->notched_share);
        }
        if (image_db)
            visit("image_db", *image_db);
        if (burst_header) {
            burst_header->describe(visit);
            visit("code_rate", code_rate_name(code_rate));
        }
        if (header) {
            visit("sequence", int64_t(header->sequence));
            visit("payload_bytes", int64_t(header->payload_bytes));
            visit("modulation", name_of(header->modulation));
            visit("code_rate", name_of(header->code_rate));
        }
    }
};

} // namespace gr::otfs_window
