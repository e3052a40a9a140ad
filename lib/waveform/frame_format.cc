// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/frame_format.h>

#include "support/require.h"
#include "waveform/pilot_lattice.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gr::otfs_window
{
namespace
{

void resolve_waveform(FrameSpec& spec)
{
    require_range("doppler_bins", spec.doppler_bins, 1, FrameFormat::largest_doppler_bins);
    require_range("delay_bins", spec.delay_bins, 1, FrameFormat::largest_fft_size);
    spec.fft_size = spec.fft_size.value_or(spec.delay_bins);
    require_range("fft_size", *spec.fft_size, spec.delay_bins, FrameFormat::largest_fft_size);
    require_range("doppler_bins × fft_size", spec.doppler_bins * *spec.fft_size, 1,
                  FrameFormat::largest_cell_count, "the largest grid");
    require_range("prefix_len", spec.prefix_len, 0, *spec.fft_size, "at most one symbol");
    require_range("subcarrier_spacing_hz", spec.subcarrier_spacing_hz, 1e-3, 1e9);
}

void resolve_channel_extent(FrameSpec& spec)
{
    spec.max_doppler_bins = spec.max_doppler_bins.value_or((spec.doppler_bins - 1) / 4);
    const int unaliased_bins = (spec.doppler_bins - 1) / 2;
    require_range("max_doppler_bins", *spec.max_doppler_bins, 0, unaliased_bins,
                  "more would alias");

    const int covered_bins =
        std::min(spec.prefix_len * spec.delay_bins / *spec.fft_size, spec.delay_bins - 1);
    spec.max_delay_bins = spec.max_delay_bins.value_or(covered_bins);
    require_range("max_delay_bins", *spec.max_delay_bins, 0, covered_bins,
                  "a delay must stay within prefix_len");

    const bool empty_edges = *spec.fft_size > spec.delay_bins;
    spec.fractional_delay = spec.fractional_delay.value_or(empty_edges);
    require(*spec.fractional_delay || !empty_edges,
            "fractional_delay must be true when fft_size exceeds delay_bins: a delay of one sample "
            "is then a fraction of a bin");
}

void resolve_lattice(FrameSpec& spec)
{
    require(spec.prefix == Prefix::cp && spec.pulse == Pulse::rectangular,
            "pilot 'lattice' needs prefix 'cp' and pulse 'rectangular'");
    require_range("pilot_boost_db", *spec.pilot_boost_db, -10, 20);
    spec.pilot_len = spec.pilot_len.value_or(std::max(spec.delay_bins / 16, 1));
    require_range("pilot_len", *spec.pilot_len, 1, std::floor(spec.delay_bins / 4.0),
                  "at most every fourth subcarrier is a pilot");
    require(spec.delay_bins % (2 * *spec.pilot_len) == 0 && spec.delay_bins % 4 == 0,
            "with pilot 'lattice', delay_bins must be a multiple of 4 and of twice pilot_len");
    // Sampling repeats the channel's spreading function, and no copy may overlap it.
    const int spacing = spec.delay_bins / *spec.pilot_len;
    for (int copy = 1; copy < spacing && copy * *spec.pilot_len <= *spec.max_delay_bins; ++copy) {
        const int shift = copy * kernel::PilotLattice::stagger_for(spacing) % spacing;
        require(std::min(shift, spacing - shift) * spec.doppler_bins >=
                    (2 * *spec.max_doppler_bins + 1) * spacing,
                "the lattice is too sparse for this channel: raise pilot_len, or lower "
                "max_delay_bins or max_doppler_bins");
    }
}

void resolve_pilot(FrameSpec& spec)
{
    require(spec.pilot == Pilot::lattice || !spec.pilot_boost_db,
            "pilot_boost_db is for pilot 'lattice'; the others take pilot_db");
    spec.pilot_boost_db = spec.pilot_boost_db.value_or(2);
    require_range("pilot_db", spec.pilot_db, -20, 80);
    require_range("extra_guard", spec.extra_guard, 0, FrameFormat::largest_doppler_bins);
    if (spec.pilot == Pilot::lattice)
        return resolve_lattice(spec);
    // A chirp of even length has a null at the band edge.
    spec.pilot_len = spec.pilot == Pilot::spread
                         ? spec.pilot_len.value_or(std::max(*spec.max_delay_bins, 2) | 1)
                         : 1;
    if (spec.pilot == Pilot::none)
        return;

    require_range("pilot_len", *spec.pilot_len, 1, spec.delay_bins);
    const int side_columns = (spec.delay_bins - *spec.pilot_len) / 2;
    require_range("max_delay_bins", *spec.max_delay_bins, 0, side_columns,
                  "the guard must fit in delay_bins on both sides of the pilot");
    if (spec.full_guard)
        return;
    const int reach_bins = (spec.doppler_bins - 1) / 4;
    require_range("max_doppler_bins", *spec.max_doppler_bins, 0, reach_bins,
                  "the guard must fit in doppler_bins; full_guard allows more");
    require_range("extra_guard", spec.extra_guard, 0, reach_bins - *spec.max_doppler_bins,
                  "the guard must fit in doppler_bins");
}

// The Legendre series of exp(jxu) on ±1 has (2p + 1)·(x^p / (2p + 1)!!)² of its power in term p.
int terms_for_phase_swing(double x_rad)
{
    constexpr double tolerated_power = 1e-5;
    double amplitude = 1;
    for (int p = 1; p < FrameFormat::largest_channel_terms; ++p) {
        amplitude *= x_rad / (2 * p + 1);
        if ((2 * p + 1) * amplitude * amplitude < tolerated_power)
            return p;
    }
    return FrameFormat::largest_channel_terms;
}

auto fields(const FrameSpec& s)
{
    return std::tie(s.doppler_bins, s.delay_bins, s.prefix, s.prefix_len, s.fft_size,
                    s.subcarrier_spacing_hz, s.pulse, s.max_doppler_bins, s.max_delay_bins,
                    s.fractional_delay, s.pilot, s.pilot_db, s.pilot_len, s.extra_guard,
                    s.full_guard, s.channel_terms, s.pilot_boost_db);
}

} // namespace

FrameFormat::FrameFormat(const FrameSpec& spec) : d_given(spec), d_spec(spec)
{
    resolve_waveform(d_spec);
    resolve_channel_extent(d_spec);
    resolve_pilot(d_spec);
    require(data_cell_count() > 0, "the guard leaves no data cell: raise delay_bins or lower "
                                   "max_delay_bins");

    const int span = fft_size() + (zero_padded() ? prefix_len() : 0);
    const int most_terms = std::min(span, largest_channel_terms);
    const double swing_rad =
        pi * (max_doppler_bins() + 0.5) * doppler_bin_hz() * span / sample_rate_hz();
    const int terms =
        spec.channel_terms.value_or(std::min(most_terms, terms_for_phase_swing(swing_rad)));
    require_range("channel_terms", terms, 1, most_terms);
    d_spec.channel_terms = pulse() == Pulse::ideal ? 1 : terms;
}

int FrameFormat::guard_rows() const
{
    if (pilot() == Pilot::none)
        return 0;
    return full_guard() || has_lattice() ? doppler_bins()
                                         : 4 * (max_doppler_bins() + extra_guard()) + 1;
}

int FrameFormat::guard_columns() const
{
    if (has_lattice())
        return pilot_len();
    return pilot() == Pilot::none ? 0 : 2 * max_delay_bins() + pilot_len();
}

bool FrameFormat::is_data_cell(int k, int l) const
{
    const int row = k - guard_first_row(), column = l - guard_first_column();
    return row < 0 || row >= guard_rows() || column < 0 || column >= guard_columns();
}

std::vector<gr_complex> FrameFormat::pilot_values() const
{
    if (pilot() == Pilot::none)
        return {};
    if (has_lattice())
        return kernel::PilotLattice(*this).values(doppler_bins());
    const int length = pilot_len();
    const double amplitude = std::sqrt(std::pow(10, pilot_db() / 10) / length);
    std::vector<gr_complex> values(length);
    for (int i = 0; i < length; ++i) {
        const double from_centre = i - (length - 1) / 2.0;
        values[i] = std::polar(amplitude, pi * from_centre * from_centre / length);
    }
    return values;
}

bool FrameFormat::operator==(const FrameFormat& other) const
{
    return fields(d_spec) == fields(other.d_spec);
}

} // namespace gr::otfs_window
