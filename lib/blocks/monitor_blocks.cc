// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/transforms.h>
#include <gnuradio/otfs_window/monitors.h>

#include "blocks/bit_output.h"
#include "blocks/error_tally.h"
#include "blocks/windowed_block.h"
#include "support/require.h"
#include "waveform/lattice_cells.h"

#include <cmath>

namespace gr::otfs_window
{
namespace
{

class error_counter_impl final : public error_counter, public frame_block
{
public:
    error_counter_impl(int frame_bits, int history_frames)
        : gr::block("error_counter", ports<uint8_t, uint8_t>(), ports<float, float>(0)),
          frame_block({frame_bits, frame_bits}, {1, 1}), d_tally(history_frames)
    {
    }

    ErrorCounts counters() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return d_tally.total();
    }

    void reset() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        begin_stream();
    }

private:
    void begin_stream() override { d_tally.reset(); }

    /*! Scrambling on one side only makes its sequence the pattern of errors. Chance gives half. */
    void warn_of_scrambling(Span<const uint8_t> sent, Span<const uint8_t> received)
    {
        const kernel::Scrambler scrambler(sent.size());
        double matches = 0;
        for (std::size_t i = 0; i < sent.size(); ++i)
            matches += ((sent[i] ^ received[i]) & 1) == scrambler.sequence()[i];
        constexpr double standard_deviations = 6;
        if (2 * matches - sent.size() > standard_deviations * std::sqrt(sent.size()))
            d_logger->warn("the errors follow the scrambling sequence: give the mapper and the "
                           "detector the same 'scramble', or call own.descramble on your bits");
    }

    void process_frame() override
    {
        d_tally.add(input<uint8_t>(0), input<uint8_t>(1));
        if (frame_index() == 0 && d_tally.total().bit_errors > 0)
            warn_of_scrambling(input<uint8_t>(0), input<uint8_t>(1));
        output<float>(0)[0] = d_tally.recent_ber();
        output<float>(1)[0] = d_tally.recent_fer();
    }

    ErrorTally d_tally;
};

class delay_doppler_view_impl final : public delay_doppler_view, public windowed_block
{
public:
    delay_doppler_view_impl(const FrameFormat& frame, int columns, float floor_db)
        : gr::block("delay_doppler_view", ports<gr_complex>(), ports<float>(0)),
          windowed_block(frame, {frame.channel_len()}, {frame.doppler_bins() * columns}),
          d_columns(columns), d_floor_db(floor_db), d_symplectic(kernel::bare_grid(frame)),
          d_cells(frame.cell_count())
    {
        message_port_register_out(d_port);
    }

private:
    void process_frame() override
    {
        follow_windows();
        window(Side::tx).apply(input<gr_complex>(0).first(d_cells.size()), d_cells);
        window(Side::rx).apply(d_cells, d_cells);
        d_symplectic.sfft(d_cells, d_cells);

        const Span<float> map = output<float>(0);
        const int rows = d_frame.doppler_bins();
        for (int row = 0; row < rows; ++row) {
            const int k = (row + rows - rows / 2) % rows;
            for (int l = 0; l < d_columns; ++l) {
                const float power = std::norm(d_cells[k * d_frame.delay_bins() + l]);
                map[row * d_columns + l] =
                    std::fmax(10 * std::log10(power / d_cells.size()), d_floor_db);
            }
        }
        message_port_pub(d_port,
                         pmt::cons(pmt::make_dict(), pmt::init_f32vector(map.size(), map.data())));
    }

    const pmt::pmt_t d_port = pmt::intern("map");
    int d_columns;
    float d_floor_db;
    kernel::SymplecticFft d_symplectic;
    Buffer<gr_complex> d_cells;
};

} // namespace

error_counter::sptr error_counter::make(const FrameFormat& frame, Modulation modulation,
                                        int history_frames)
{
    return make(bits_per_frame(frame, modulation), history_frames);
}

error_counter::sptr error_counter::make(int frame_bits, int history_frames)
{
    return gnuradio::make_block_sptr<error_counter_impl>(ErrorTally::checked_frame_bits(frame_bits),
                                                         history_frames);
}

delay_doppler_view::sptr delay_doppler_view::make(const FrameFormat& frame,
                                                  std::optional<int> delay_bins, float floor_db)
{
    const int columns = delay_bins.value_or(frame.max_delay_bins() + 1);
    require_range("delay_bins", columns, 1, frame.delay_bins());
    require_range("floor_db", floor_db, -300, 300);
    return gnuradio::make_block_sptr<delay_doppler_view_impl>(frame, columns, floor_db);
}

} // namespace gr::otfs_window
