// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/frame_format.h>

namespace gr::otfs_window::kernel
{

/*!
 * The delay columns whose error is far above the frame's one variance.
 *
 * A channel that changes within a symbol can all but erase one combination of a few neighbouring
 * samples, usually its last. Firm decisions there would confirm their own errors. Left soft, those
 * columns follow the ones beside them, and their error shrinks with each pass.
 */
class OutlierColumns
{
public:
    explicit OutlierColumns(const FrameFormat& frame);

    /*!
     * An erased column's error is about 1 / N, which upsets only dense QAM; and in much noise no
     * column stands out.
     */
    bool worth_seeking(Modulation modulation, float variance) const;
    /*! \param errors estimates less decisions in the unknown cells, and zero in the rest */
    void find(ConstSamples errors, float variance);
    void clear() { d_found.clear(); }
    bool any() const { return !d_found.empty(); }

    /*! Decides these columns of `prior` again, each with its own variance. Skips `known` cells. */
    void soften(Modulation modulation, ConstSamples estimate, ConstSamples known, Samples prior);

private:
    const FrameFormat d_frame;
    const float d_threshold; // of a column's mean squared error, over the frame's variance
    std::vector<float> d_mean_squares;
    std::vector<int> d_found;
    Buffer<gr_complex> d_column, d_means;
};

} // namespace gr::otfs_window::kernel
