// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/windowing.h>

#include "blocks/frame_block.h"

namespace gr::otfs_window
{

/*! A frame_block that follows the window tags on input 0. */
class windowed_block : virtual public window_follower, public frame_block
{
public:
    void set_windows(const std::optional<Window>& tx, const std::optional<Window>& rx) final;

protected:
    windowed_block(const FrameFormat& frame, const std::vector<int>& input_lens,
                   const std::vector<int>& output_lens);

    /*! Reads this frame's tags. \return whether window() differs from the last call's. */
    bool follow_windows();
    const Window& window(Side side) const;
    /*! Gives a kernel this frame's windows, if it does not have them yet. */
    template <class Kernel>
    void update_windows(Kernel& kernel)
    {
        if (follow_windows())
            kernel.set_windows(window(Side::tx), window(Side::rx));
    }
    /*! Call with d_setlock held after replacing the kernel. */
    void resend_windows() { d_changed = true; }

    /*! Throws if the kernel cannot work with these windows. Called with d_setlock held. */
    virtual void require_windows(const Window& /*tx*/, const Window& /*rx*/) {}

    const FrameFormat d_frame;

private:
    struct Followed {
        pmt::pmt_t key;
        Window given, tagged;
        bool has_tag = false;
    };
    void begin_stream() final;

    std::array<Followed, 2> d_sides;
    bool d_changed = true;
};

} // namespace gr::otfs_window
