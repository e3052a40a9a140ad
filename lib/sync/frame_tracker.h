// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/window.h>

#include <memory>

namespace gr::otfs_window::kernel
{

/*! Follows a burst's timing and carrier from frame to frame, by the frames' pilots. */
class FrameTracker
{
public:
    struct Fix {
        int shift;          //!< samples from where the frame was expected; at most margin()
        int strongest_path; //!< its delay in samples, from where the frame was expected
        double cycles_per_sample;
        /*! Samples to add to `shift` to put the paths on whole delay bins, where that is known. */
        double fine_shift = 0;
    };

    virtual ~FrameTracker() = default;

    /*! The samples that track() needs on either side of a frame. */
    virtual int margin() const = 0;
    /*! A new burst, with the preamble's carrier offset. */
    virtual void restart(double cycles_per_sample) = 0;
    /*!
     * \param samples the frame where it is expected, and margin() more on either side. The next
     *        frame is expected frame_len() + `shift` samples later.
     */
    virtual Fix track(ConstSamples samples) = 0;
};

/*! The most exact tracker for the frame's kind of pilot, or null if it has no pilot. */
std::unique_ptr<FrameTracker> make_frame_tracker(const FrameFormat& frame, const Window& tx_window);

} // namespace gr::otfs_window::kernel
