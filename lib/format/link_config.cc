// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

#include "detection/make_detector.h"
#include "format/burst_format.h"
#include "format/link_option_table.h"
#include "format/preamble.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window
{
namespace
{

void require_link_frame(const FrameFormat& frame)
{
    require(frame.pulse() == Pulse::rectangular,
            "a link's frame needs pulse 'rectangular': ideal pulses have no samples");
    require(frame.pilot() != Pilot::none, "a link's frame needs pilot 'impulse' or 'spread'");
    require_range("doppler_bins", frame.doppler_bins(), 4, FrameFormat::largest_doppler_bins,
                  "a link follows the carrier from symbol to symbol");
    require_range("fft_size", frame.fft_size(), frame.delay_bins(), 4 * frame.delay_bins(),
                  "a link's preamble needs a quarter of the band");
    kernel::require_equalizable(frame);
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
    if (const std::optional<DetectorMethod> method = kernel::method_of(link.detector()))
        kernel::make_detector(*method, link.frame(), link.modulation())
            ->require_windows(link.tx_window(), link.rx_window());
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
    require_range("max_carrier_offset_hz", max_carrier_offset_hz(), 0, sample_rate_hz() / 16,
                  "1/16 of the sample rate");
    link_options::for_each([this](const auto& option) {
        require_valid_option(option.name, d_spec.*option.field, option.range, d_frame);
    });
    require(modulation() <= PacketHeader::densest_modulation,
            "a link's modulation must be at most 64qam: air format 1 has no code for a denser one");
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
    return d_spec.max_carrier_offset_hz.value_or(
        std::min(4 * d_frame.subcarrier_spacing_hz(), sample_rate_hz() / 16));
}

int LinkConfig::preamble_len() const
{
    return (preamble_repeats() + kernel::marker_repeats_for(preamble_repeats())) *
           kernel::preamble_period(d_frame);
}

// Covers the echoes, and the filters of a radio or an emulator, so no burst waits for the next.
int LinkConfig::tail_len() const { return d_frame.prefix_len() + 32; }

int LinkConfig::frame_count(int payload_bytes) const
{
    return plan_for(*this, payload_bytes).segment_count() * kernel::frames_per_segment(d_frame);
}

int64_t LinkConfig::burst_len(int payload_bytes) const
{
    return preamble_len() + int64_t(frame_count(payload_bytes)) * d_frame.frame_len() + tail_len();
}

int LinkConfig::payload_capacity(int frame_count) const
{
    const int64_t bytes =
        plan_for(*this, 1).capacity(frame_count / kernel::frames_per_segment(d_frame));
    return int(std::clamp<int64_t>(bytes - kernel::packet_crc_bytes, 0, largest_payload_bytes));
}

double LinkConfig::burst_power() const { return kernel::burst_level(*this).power; }

bool LinkConfig::operator==(const LinkConfig& other) const
{
    bool same = d_frame == other.d_frame;
    link_options::for_each([&](const auto& option) {
        same = same && same_setting((this->*option.accessor)(), (other.*option.accessor)());
    });
    return same;
}

} // namespace gr::otfs_window
