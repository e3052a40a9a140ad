// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

#include "coding/rate_fraction.h"
#include "detection/make_detector.h"
#include "format/burst_format.h"
#include "format/burst_margins.h"
#include "format/lattice/burst_sizer.h"
#include "format/lattice/packet_framing.h"
#include "format/link_option_table.h"
#include "format/preamble.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window
{
namespace
{

void require_link_frame(const FrameFormat& frame)
{
    require(frame.pulse() == Pulse::rectangular,
            "a link's frame needs pulse 'rectangular': ideal pulses have no samples");
    require(frame.pilot() != Pilot::none,
            "a link's frame needs pilot 'impulse', 'spread' or 'lattice'");
    require_range("doppler_bins", frame.doppler_bins(), 4, FrameFormat::largest_doppler_bins,
                  "a link follows the carrier from symbol to symbol");
    require_range("fft_size", frame.fft_size(), frame.delay_bins(), 4 * frame.delay_bins(),
                  "a link's preamble needs a quarter of the band");
    kernel::require_equalizable(frame);
    if (frame.has_lattice()) {
        require_range(
            "doppler_bins", frame.doppler_bins(), 4, 128,
            "air format 2 spreads each code block over all frames, so longer ones gain nothing");
        require_range("delay_bins", frame.delay_bins(), 16, FrameFormat::largest_fft_size,
                      "air format 2's header needs the room");
        return require_range("prefix_len", frame.prefix_len(), 2,
                             std::floor(frame.fft_size() / 2.0));
    }
    require(kernel::frames_per_segment(frame) * frame.frame_len() >=
                6 * kernel::preamble_period(frame),
            "the frame is too short beside its preamble: raise doppler_bins or lower "
            "max_delay_bins");
}

kernel::PacketPlan plan_for(const LinkConfig& link, int payload_bytes)
{
    require_range("payload_bytes", payload_bytes, 1, LinkConfig::largest_payload_bytes);
    return {link.frame(), {link.modulation(), link.code_rate(), payload_bytes}};
}

/*! Calls visit(header) for each burst that a packet needs in air format 2 when it is sent alone. */
template <class Visit>
void for_each_lone_burst(const kernel::BurstSizer& sizer, int payload_bytes, Visit visit)
{
    require_range("payload_bytes", payload_bytes, 1, LinkConfig::largest_payload_bytes);
    const int room = sizer.capacity_bytes() - kernel::lone_piece_overhead_bytes;
    for (int left = payload_bytes + kernel::piece_crc_bytes; left > 0; left -= room)
        visit(sizer.header_for(std::min(left, room) + kernel::lone_piece_overhead_bytes));
}

void require_format_1_options(const LinkConfig& link)
{
    require(link.modulation() <= PacketHeader::densest_modulation,
            "a link's modulation must be at most 64qam: air format 1 has no code for a denser one");
    require(!link.mcs() && !link.spec().max_burst_s && link.spreading(),
            "mcs, max_burst_s and spreading are for air format 2: use the preset 'mobile', or a "
            "frame with pilot 'lattice'");
    require(link.layers() == 1 && link.transmit_antennas() == 1,
            "two layers or transmit antennas need air format 2: use the preset 'mobile'");
}

void require_format_2_options(const LinkConfig& link)
{
    if (const std::optional<int> mcs = link.mcs()) {
        require_range("mcs", *mcs, 0, modes().size() - 1);
        require(link.modulation() == LinkSpec().modulation &&
                    link.code_rate() == LinkSpec().code_rate,
                "mcs takes the place of modulation and code_rate: give one or the others");
    }
    require(link.estimator() == LinkEstimator::subspace &&
                (link.detector() == LinkDetector::automatic ||
                 link.detector() == LinkDetector::ep || link.detector() == LinkDetector::mmse),
            "air format 2 needs estimator 'subspace', and detector 'auto', 'ep' or 'mmse'");
    require(link.transmit_antennas() >= link.layers(), "two layers need two transmit_antennas");
    require(link.layers() == 1 || kernel::has_room_for_two_layers(link.frame()),
            "two layers need pilots at least four subcarriers apart: lower pilot_len");
    const kernel::BurstSizer sizer(link);
    constexpr int least_piece_bytes = 8;
    require(sizer.most_symbols() > 0 &&
                sizer.capacity_bytes() >= kernel::lone_piece_overhead_bytes + least_piece_bytes,
            "max_burst_s leaves no room for a packet after the preamble and the header");
}

template <class Value>
void require_valid_option(const char* name, const Value& value, link_options::Range range,
                          const FrameFormat& frame)
{
    if constexpr (std::is_same_v<Value, Window>)
        value.require_fits(frame);
    else if constexpr (std::is_enum_v<Value>)
        require_range(name, int(value), 0, EnumNames<Value>::names.size() - 1, "an enumeration");
    else
        require_range(name, value, range.lowest, range.highest);
}

template <class Value>
void require_valid_option(const char* name, const std::optional<Value>& value,
                          link_options::Range range, const FrameFormat& frame)
{
    if (value)
        require_valid_option(name, *value, range, frame);
}

void require_workable_receiver(const LinkConfig& link)
{
    require(link.estimator() != LinkEstimator::threshold || link.frame().pilot() == Pilot::impulse,
            "estimator 'threshold' needs a frame with pilot 'impulse'");
    if (const std::optional<DetectorMethod> method = kernel::method_of(link.detector())) {
        const auto detector = kernel::make_detector(*method, link.frame(), link.modulation());
        detector->require_windows(link.tx_window(), link.rx_window());
        detector->require_antennas(link.antennas());
    }
}

template <class Value>
bool same_setting(const Value& a, const Value& b)
{
    return a == b;
}

bool same_setting(const Window& a, const Window& b)
{
    return std::equal(a.values().begin(), a.values().end(), b.values().begin(),
                      [](gr_complex x, gr_complex y) { return std::abs(x - y) < 1e-5f; });
}

} // namespace

LinkConfig::LinkConfig(const FrameFormat& frame, LinkSpec spec)
    : d_frame(frame), d_spec(std::move(spec))
{
    require_link_frame(frame);
    kernel::require_searchable_offset(max_carrier_offset_hz(), frame);
    link_options::for_each([this](const auto& option) {
        require_valid_option(option.name, d_spec.*option.field, option.range, d_frame);
    });
    air_format() == 1 ? require_format_1_options(*this) : require_format_2_options(*this);
    require_workable_receiver(*this);
}

Window LinkConfig::tx_window() const
{
    return d_spec.tx_window ? *d_spec.tx_window : Window(d_frame);
}
Window LinkConfig::rx_window() const
{
    return d_spec.rx_window ? *d_spec.rx_window : Window(d_frame);
}

double LinkConfig::max_carrier_offset_hz() const
{
    return d_spec.max_carrier_offset_hz.value_or(kernel::default_max_carrier_offset_hz(d_frame));
}

int LinkConfig::transmit_antennas() const { return d_spec.transmit_antennas.value_or(layers()); }

double LinkConfig::max_burst_s() const
{
    // 20 ms at 15 kHz. A wide band has diversity enough in less time, and needs the memory.
    const int symbols = std::clamp(143360 / d_frame.delay_bins(), 16, 274);
    return d_spec.max_burst_s.value_or(double(symbols) * d_frame.symbol_len() / sample_rate_hz());
}

Mode LinkConfig::mode() const
{
    if (const std::optional<int> index = mcs())
        return modes()[*index];
    const auto [numerator, denominator] = kernel::fraction_of(code_rate());
    return {modulation(), double(numerator) / denominator, NAN};
}

int LinkConfig::preamble_len() const
{
    return (preamble_repeats() + kernel::marker_repeats_for(preamble_repeats())) *
           kernel::preamble_period(d_frame);
}

int LinkConfig::tail_len() const { return kernel::burst_tail_len(d_frame); }

int LinkConfig::frame_count(int payload_bytes) const
{
    if (air_format() == 2) {
        int frames = 0;
        for_each_lone_burst(
            kernel::BurstSizer(*this), payload_bytes, [&](const BurstHeader& header) {
                frames += (header.symbols + d_frame.doppler_bins() - 1) / d_frame.doppler_bins();
            });
        return frames;
    }
    return plan_for(*this, payload_bytes).segment_count() * kernel::frames_per_segment(d_frame);
}

int64_t LinkConfig::burst_len(int payload_bytes) const
{
    if (air_format() == 2) {
        const kernel::BurstSizer sizer(*this);
        int64_t samples = 0;
        for_each_lone_burst(sizer, payload_bytes,
                            [&](const BurstHeader& header) { samples += sizer.burst_len(header); });
        return samples;
    }
    return preamble_len() + int64_t(frame_count(payload_bytes)) * d_frame.frame_len() + tail_len();
}

int LinkConfig::payload_capacity(int frame_count) const
{
    if (air_format() == 2) {
        const kernel::BurstSizer sizer(*this);
        const int symbols = int(std::clamp<int64_t>(int64_t(frame_count) * d_frame.doppler_bins(),
                                                    0, sizer.most_symbols()));
        return std::clamp(sizer.longest_message_within(symbols) -
                              kernel::lone_piece_overhead_bytes - kernel::piece_crc_bytes,
                          0, largest_payload_bytes);
    }
    const int64_t bytes =
        plan_for(*this, 1).capacity(frame_count / kernel::frames_per_segment(d_frame));
    return int(std::clamp<int64_t>(bytes - kernel::packet_crc_bytes, 0, largest_payload_bytes));
}

double LinkConfig::burst_power() const
{
    return air_format() == 2 ? std::pow(10, -backoff_db() / 10) : kernel::burst_level(*this).power;
}

bool LinkConfig::operator==(const LinkConfig& other) const
{
    bool same = d_frame == other.d_frame;
    link_options::for_each([&](const auto& option) {
        same = same && same_setting((this->*option.accessor)(), (other.*option.accessor)());
    });
    return same;
}

} // namespace gr::otfs_window
