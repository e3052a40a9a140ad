// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/transforms.h>
#include <gnuradio/otfs_window/monitors.h>

#include "blocks/bit_output.h"
#include "blocks/windowed_block.h"
#include "support/require.h"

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
          frame_block({frame_bits, frame_bits}, {1, 1}), d_frame_bits(frame_bits),
          d_history(history_frames)
    {
    }

    ErrorCounts counters() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return d_total;
    }

    void reset() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        begin_stream();
    }

private:
    void begin_stream() override { d_total = d_recent = {}; }

    void count(ErrorCounts& counts, int bit_errors, int64_t frames) const
    {
        counts.frames += frames;
        counts.bits += frames * d_frame_bits;
        counts.frame_errors += bit_errors > 0 ? frames : 0;
        counts.bit_errors += frames * bit_errors;
    }

    void process_frame() override
    {
        const auto sent = input<uint8_t>(0), received = input<uint8_t>(1);
        int bit_errors = 0;
        for (int i = 0; i < d_frame_bits; ++i)
            bit_errors += (sent[i] ^ received[i]) & 1;

        if (!d_history.empty()) {
            int& oldest = d_history[d_total.frames % d_history.size()];
            if (d_recent.frames == d_history.size())
                count(d_recent, oldest, -1);
            oldest = bit_errors;
        }
        count(d_recent, bit_errors, 1);
        count(d_total, bit_errors, 1);
        output<float>(0)[0] = double(d_recent.bit_errors) / d_recent.bits;
        output<float>(1)[0] = double(d_recent.frame_errors) / d_recent.frames;
    }

    int d_frame_bits;
    std::vector<int> d_history; // a ring of each frame's bit errors
    ErrorCounts d_total, d_recent;
};

class delay_doppler_view_impl final : public delay_doppler_view, public windowed_block
{
public:
    delay_doppler_view_impl(const FrameFormat& frame, int columns, float floor_db)
        : gr::block("delay_doppler_view", ports<gr_complex>(), ports<float>(0)),
          windowed_block(frame, {frame.channel_len()}, {frame.doppler_bins() * columns}),
          d_columns(columns), d_floor_db(floor_db), d_symplectic(frame), d_cells(frame.cell_count())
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
    require_range("frame_bits", frame_bits, 1, 1 << 24);
    require_range("history_frames", history_frames, 0, largest_history_frames);
    return gnuradio::make_block_sptr<error_counter_impl>(frame_bits, history_frames);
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
