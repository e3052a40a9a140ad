// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/linear_stage.h"

namespace gr::otfs_window::kernel
{

/*!
 * Message passing takes the interference in different cells as independent, and so misjudges its
 * own error. The channel's gains on the TF grid stand in for the eigenvalues of HᴴH, and give the
 * precision that an exact linear step would report.
 */
class MpCalibration
{
public:
    explicit MpCalibration(const FrameFormat& frame);

    /*!
     * \param symbol_snr the precision of a symbol whose neighbours are all known
     * \param posterior_variance the mean over the whole grid
     */
    float precision(const Reception& reception, float symbol_snr, float posterior_variance);

private:
    Buffer<gr_complex> d_response;
    Buffer<float> d_gains;
};

} // namespace gr::otfs_window::kernel
