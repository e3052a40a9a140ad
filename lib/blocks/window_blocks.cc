// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_state.h>
#include <gnuradio/otfs_window/kernel/optimal_window.h>

#include "blocks/windowed_block.h"
#include "support/require.h"

#include <algorithm>
#include <chrono>
#include <map>
#include <utility>

namespace gr::otfs_window
{
namespace
{

pmt::pmt_t window_key(Side side) { return pmt::intern(name_of(side) + "_window"); }
pmt::pmt_t csi_port() { return pmt::intern("csi"); }
pmt::pmt_t frame_index_key() { return pmt::intern("frame_index"); }

pmt::pmt_t to_c32vector(ConstSamples values)
{
    return pmt::init_c32vector(values.size(), values.data());
}

ConstSamples view_c32vector(const pmt::pmt_t& vector)
{
    std::size_t size = 0;
    const gr_complex* values = pmt::c32vector_elements(vector, size);
    return {values, size};
}

Window window_for(const FrameFormat& frame, const std::optional<Window>& window)
{
    if (!window)
        return Window(frame);
    window->require_fits(frame);
    return *window;
}

class tf_window_impl final : public tf_window, public frame_block
{
public:
    tf_window_impl(const FrameFormat& frame, const std::optional<Window>& window, Side side)
        : gr::block("tf_window", ports<gr_complex>(), ports<gr_complex>()),
          frame_block({frame.cell_count()}, {frame.cell_count()}), d_frame(frame),
          d_key(window_key(side)), d_window(window_for(frame, window))
    {
    }

    void set_window(const std::optional<Window>& window) override
    {
        Window next = window_for(d_frame, window);
        const gr::thread::scoped_lock lock(d_setlock);
        d_window = std::move(next);
        d_announced = false;
    }

private:
    void begin_stream() override { d_announced = false; }

    void process_frame() override
    {
        if (!std::exchange(d_announced, true))
            tag_frame(d_key, to_c32vector(d_window.values()));
        d_window.apply(input<gr_complex>(0), output<gr_complex>(0));
    }

    FrameFormat d_frame;
    pmt::pmt_t d_key;
    Window d_window;
    bool d_announced = false;
};

class optimal_tx_window_impl final : public optimal_tx_window, public frame_block
{
public:
    optimal_tx_window_impl(const FrameFormat& frame, CsiSource csi, int delay_frames)
        : gr::block("optimal_tx_window",
                    csi == CsiSource::perfect ? ports<gr_complex, gr_complex>()
                                              : ports<gr_complex>(),
                    ports<gr_complex, float>(1)),
          frame_block(csi == CsiSource::perfect
                          ? std::vector{frame.cell_count(), frame.channel_len()}
                          : std::vector{frame.cell_count()},
                      {frame.cell_count(), frame.cell_count()}),
          d_csi(csi), d_delay_frames(delay_frames), d_channel(frame), d_designer(frame)
    {
        require_range("delay_frames", delay_frames, 1, largest_delay_frames);
        if (csi == CsiSource::perfect)
            return;
        message_port_register_in(csi_port());
        set_msg_handler(csi_port(), [this](const pmt::pmt_t& report) { take_report(report); });
    }

private:
    void begin_stream() override
    {
        d_reports.clear();
        d_waiting_since.reset();
        d_warned = false;
        d_channel.clear();
        d_designer.design(d_channel);
    }

    void take_report(const pmt::pmt_t& report)
    {
        const bool is_pdu = pmt::is_pdu(report) && pmt::is_c32vector(pmt::cdr(report));
        const pmt::pmt_t index =
            is_pdu ? pmt::dict_ref(pmt::car(report), frame_index_key(), pmt::PMT_NIL)
                   : pmt::PMT_NIL;
        const std::size_t channel_len = d_channel.frame().channel_len();
        if (!pmt::is_uint64(index) || pmt::length(pmt::cdr(report)) != channel_len) {
            d_logger->warn("ignored a message that is not a CSI report for this frame format");
            return;
        }
        const uint64_t reported = pmt::to_uint64(index);
        if (d_csi == CsiSource::latest)
            d_reports = {{reported, pmt::cdr(report)}};
        else if (reported < frame_index()) // any other is left over from an earlier run
            d_reports[reported] = pmt::cdr(report);
    }

    bool can_process() override
    {
        if (d_csi != CsiSource::delayed || frame_index() < d_delay_frames)
            return true;
        // A later report means that the awaited one was lost.
        if (d_reports.lower_bound(frame_index() - d_delay_frames) == d_reports.end()) {
            explain_long_wait();
            return false;
        }
        d_waiting_since.reset();
        return true;
    }

    void explain_long_wait()
    {
        const auto now = std::chrono::steady_clock::now();
        d_waiting_since = d_waiting_since.value_or(now);
        if (now - *d_waiting_since > std::chrono::seconds(2) && !std::exchange(d_warned, true))
            d_logger->warn("still waiting for the CSI report on frame {}. Is csi_feedback "
                           "connected? If a block in the loop holds back the end of a frame, "
                           "raise delay_frames",
                           frame_index() - d_delay_frames);
    }

    void use_due_report()
    {
        auto end = d_reports.end();
        if (d_csi == CsiSource::delayed)
            end = frame_index() < d_delay_frames
                      ? d_reports.begin()
                      : d_reports.upper_bound(frame_index() - d_delay_frames);
        if (end != d_reports.begin())
            design(view_c32vector(std::prev(end)->second));
        d_reports.erase(d_reports.begin(), end);
    }

    void design(ConstSamples channel)
    {
        d_channel.read_stream(channel);
        d_designer.design(d_channel);
    }

    void process_frame() override
    {
        if (d_csi == CsiSource::perfect)
            design(input<gr_complex>(1));
        else
            use_due_report();
        const ConstSamples values = d_designer.window().values();
        tag_frame(d_key, to_c32vector(values));
        d_designer.window().apply(input<gr_complex>(0), output<gr_complex>(0));
        if (has_output(1))
            std::transform(values.begin(), values.end(), output<float>(1).begin(),
                           [](gr_complex value) { return std::norm(value); });
    }

    const pmt::pmt_t d_key = window_key(Side::tx);
    CsiSource d_csi;
    uint64_t d_delay_frames;
    std::map<uint64_t, pmt::pmt_t> d_reports;
    std::optional<std::chrono::steady_clock::time_point> d_waiting_since;
    bool d_warned = false;
    ChannelState d_channel;
    kernel::OptimalWindow d_designer;
};

class csi_feedback_impl final : public csi_feedback, public frame_block
{
public:
    explicit csi_feedback_impl(const FrameFormat& frame)
        : gr::block("csi_feedback", ports<gr_complex>(), ports<>()),
          frame_block({frame.channel_len()}, {})
    {
        message_port_register_out(csi_port());
    }

private:
    void process_frame() override
    {
        const pmt::pmt_t metadata =
            pmt::dict_add(pmt::make_dict(), frame_index_key(), pmt::from_uint64(frame_index()));
        message_port_pub(csi_port(), pmt::cons(metadata, to_c32vector(input<gr_complex>(0))));
    }
};

} // namespace

windowed_block::windowed_block(const FrameFormat& frame, const std::vector<int>& input_lens,
                               const std::vector<int>& output_lens)
    : frame_block(input_lens, output_lens),
      d_frame(frame), d_sides{{{window_key(Side::tx), Window(frame), Window(frame)},
                               {window_key(Side::rx), Window(frame), Window(frame)}}}
{
}

void windowed_block::set_windows(const std::optional<Window>& tx, const std::optional<Window>& rx)
{
    Window next_tx = window_for(d_frame, tx), next_rx = window_for(d_frame, rx);
    const gr::thread::scoped_lock lock(d_setlock);
    require_windows(next_tx, next_rx);
    d_sides[0].given = std::move(next_tx);
    d_sides[1].given = std::move(next_rx);
    d_changed = true;
}

void windowed_block::begin_stream()
{
    for (Followed& side : d_sides)
        side.has_tag = false;
    d_changed = true;
}

bool windowed_block::follow_windows()
{
    for (const gr::tag_t& tag : frame_tags()) {
        for (Followed& side : d_sides) {
            if (tag.key != side.key)
                continue;
            require(pmt::is_c32vector(tag.value), "a window tag must hold a c32vector");
            side.tagged.assign(view_c32vector(tag.value));
            side.has_tag = d_changed = true;
        }
    }
    return std::exchange(d_changed, false);
}

const Window& windowed_block::window(Side side) const
{
    const Followed& followed = d_sides[static_cast<std::size_t>(side)];
    return followed.has_tag ? followed.tagged : followed.given;
}

tf_window::sptr tf_window::make(const FrameFormat& frame, const std::optional<Window>& window,
                                Side side)
{
    return gnuradio::make_block_sptr<tf_window_impl>(frame, window, side);
}

optimal_tx_window::sptr optimal_tx_window::make(const FrameFormat& frame, CsiSource csi,
                                                int delay_frames)
{
    return gnuradio::make_block_sptr<optimal_tx_window_impl>(frame, csi, delay_frames);
}

csi_feedback::sptr csi_feedback::make(const FrameFormat& frame)
{
    return gnuradio::make_block_sptr<csi_feedback_impl>(frame);
}

} // namespace gr::otfs_window
