// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

#include <optional>

namespace gr::otfs_window
{

/*! A cyclic prefix per symbol or per frame; zeros after each symbol or after the frame. */
enum class Prefix { cp, rcp, zp, rzp };
template <>
struct EnumNames<Prefix> {
    static constexpr auto what = "prefix";
    static constexpr std::array names{"cp", "rcp", "zp", "rzp"};
};

/*!
 * `spread` is a chirp along delay: the same energy as `impulse` under a lower peak.
 *
 * `lattice` needs no guard. The grid's last pilot_len columns hold pilots, which the ISFFT places
 * on evenly spaced subcarriers, staggered from symbol to symbol. The other columns are a
 * delay-Doppler grid of their own, on the other subcarriers.
 */
enum class Pilot { none, impulse, spread, lattice };
template <>
struct EnumNames<Pilot> {
    static constexpr auto what = "pilot";
    static constexpr std::array names{"none", "impulse", "spread", "lattice"};
};

/*! Ideal pulses multiply each TF cell by H[n, m]. Real waveforms have rectangular ones. */
enum class Pulse { ideal, rectangular };
template <>
struct EnumNames<Pulse> {
    static constexpr auto what = "pulse";
    static constexpr std::array names{"ideal", "rectangular"};
};

/*! What a FrameFormat is made from. An unset field takes the default that its comment gives. */
struct FrameSpec {
    int doppler_bins = 0; //!< N: rows of the grid, and symbols in a frame
    int delay_bins = 0;   //!< M: columns of the grid, and occupied subcarriers
    Prefix prefix = Prefix::cp;
    int prefix_len = 0;          //!< samples
    std::optional<int> fft_size; //!< M; more leaves the band edges empty
    double subcarrier_spacing_hz = 15e3;
    Pulse pulse = Pulse::rectangular;
    std::optional<int> max_doppler_bins;  //!< k_max: paths lie within ±(k_max + ½); (N − 1) / 4
    std::optional<int> max_delay_bins;    //!< l_max; all that the prefix covers
    std::optional<bool> fractional_delay; //!< paths lie between delay bins; fft_size > M
    Pilot pilot = Pilot::none;
    double pilot_db = 30;         //!< the pilot's total energy over that of one data symbol
    std::optional<int> pilot_len; //!< delay bins under a spread pilot; l_max made odd, at least 3
    int extra_guard = 0;          //!< the paper's k̂
    bool full_guard = false;      //!< the guard takes every Doppler bin
    std::optional<int> channel_terms; //!< see ChannelState; enough for a −50 dB model error
    /*! Each lattice pilot over a data symbol, in place of pilot_db; 2. pilot_len is then M / 16. */
    std::optional<double> pilot_boost_db;
};

/*!
 * The validated, immutable frame description that every kernel and block shares. Cheap to copy.
 *
 * Delay-Doppler cell (k, l) is at index k·M + l, and time-frequency cell (n, m) at n·M + m.
 * Subcarriers are in FFT order: m = 0 is DC and the upper half are the negative frequencies.
 */
class FrameFormat
{
public:
    static constexpr int largest_doppler_bins = 1024;
    static constexpr int largest_fft_size = 16384;
    static constexpr int largest_cell_count = 1 << 21;
    static constexpr int largest_channel_terms = 8;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    explicit FrameFormat(const FrameSpec& spec);

    /*! As given, with unset fields still unset: change a copy to derive another format. */
    const FrameSpec& spec() const { return d_given; }

    int doppler_bins() const { return d_spec.doppler_bins; }
    int delay_bins() const { return d_spec.delay_bins; }
    Prefix prefix() const { return d_spec.prefix; }
    int prefix_len() const { return d_spec.prefix_len; }
    int fft_size() const { return *d_spec.fft_size; }
    double subcarrier_spacing_hz() const { return d_spec.subcarrier_spacing_hz; }
    Pulse pulse() const { return d_spec.pulse; }
    int max_doppler_bins() const { return *d_spec.max_doppler_bins; }
    int max_delay_bins() const { return *d_spec.max_delay_bins; }
    bool fractional_delay() const { return *d_spec.fractional_delay; }
    Pilot pilot() const { return d_spec.pilot; }
    double pilot_db() const { return d_spec.pilot_db; }
    int pilot_len() const { return *d_spec.pilot_len; }
    double pilot_boost_db() const { return *d_spec.pilot_boost_db; }
    int extra_guard() const { return d_spec.extra_guard; }
    bool full_guard() const { return d_spec.full_guard; }
    int channel_terms() const { return *d_spec.channel_terms; }

    int cell_count() const { return doppler_bins() * delay_bins(); }
    int data_cell_count() const { return cell_count() - guard_rows() * guard_columns(); }
    bool prefix_per_symbol() const { return prefix() == Prefix::cp || prefix() == Prefix::zp; }
    bool zero_padded() const { return prefix() == Prefix::zp || prefix() == Prefix::rzp; }
    /*! Samples from the start of one symbol to the start of the next. */
    int symbol_len() const { return fft_size() + (prefix_per_symbol() ? prefix_len() : 0); }
    /*! Samples in a frame, prefixes included. */
    int frame_len() const
    {
        return doppler_bins() * symbol_len() + (prefix_per_symbol() ? 0 : prefix_len());
    }
    /*! Where in the frame's samples the FFT window of a symbol begins. */
    int symbol_start(int symbol) const
    {
        return symbol * symbol_len() + (zero_padded() ? 0 : prefix_len());
    }
    /*! The signed frequency of subcarrier m, in subcarrier spacings. */
    int subcarrier_frequency(int m) const
    {
        return m < (delay_bins() + 1) / 2 ? m : m - delay_bins();
    }
    double sample_rate_hz() const { return fft_size() * subcarrier_spacing_hz(); }
    double doppler_bin_hz() const { return sample_rate_hz() / (doppler_bins() * symbol_len()); }
    double samples_per_delay_bin() const { return double(fft_size()) / delay_bins(); }

    /*! The pilot's row and first column. The guard is the rectangle around it, pilot included. */
    int pilot_row() const { return has_lattice() ? 0 : doppler_bins() / 2; }
    int pilot_column() const { return (delay_bins() - pilot_len()) / (has_lattice() ? 1 : 2); }
    bool has_lattice() const { return pilot() == Pilot::lattice; }
    int guard_rows() const;
    int guard_columns() const;
    int guard_first_row() const { return has_lattice() ? 0 : pilot_row() - guard_rows() / 2; }
    int guard_first_column() const
    {
        return pilot_column() - (has_lattice() ? 0 : max_delay_bins());
    }
    bool is_data_cell(int k, int l) const;
    /*! The pilot_len() values from pilot_column() on, for every row of a lattice; none without a
     * pilot. */
    std::vector<gr_complex> pilot_values() const;

    /*! Complex values in one frame's ChannelState when it travels in a stream. */
    int channel_len() const { return channel_terms() * cell_count() + 1; }

    bool operator==(const FrameFormat& other) const;
    bool operator!=(const FrameFormat& other) const { return !(*this == other); }

private:
    FrameSpec d_given;
    FrameSpec d_spec;
};

} // namespace gr::otfs_window
