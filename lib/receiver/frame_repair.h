// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_operator.h>
#include <gnuradio/otfs_window/kernel/transforms.h>
#include <gnuradio/otfs_window/kernel/window.h>

#include "condition/restorer.h"
#include "receiver/outlier_cells.h"

namespace gr::otfs_window::kernel
{

/*!
 * Mends a frame that interference has damaged, from what the decoder believes was sent. What the
 * conditioner removed is filled in with the predicted signal, and cells where interference is left
 * are drawn towards their prediction. The estimator then sees a whole frame with
 * nearly white noise, and need know nothing of it. This is the E-step of expectation maximisation,
 * with the removed signal as the missing data.
 */
class FrameRepair
{
public:
    /*! One frame as it was received. */
    struct Damage {
        ConstSamples tf; //!< before the RX window
        const Excisions& excisions;
        int64_t first_sample;     //!< in the stream
        double cycles_per_sample; //!< the carrier offset that was removed, from the first sample on
        bool found_before;        //!< so that the rounds of one frame agree
    };

    FrameRepair(const FrameFormat& frame, Window tx_window, int block_len);

    /*!
     * \param grid the delay-Doppler grid that was probably sent
     * \param tf gets the mended TF grid, and may be the damaged one
     * \return false, having written nothing, if there is nothing to mend
     */
    bool mend(const Damage& damage, ConstSamples grid, const ChannelState& channel, Samples tf);
    /*!
     * For a detector, which must not take a filled cell for evidence. Scales each cell of the frame
     * and of the channel so that the noise is white, and a lost cell is a null of the channel.
     *
     * \param variance of `grid`'s errors
     * \return the scaled channel, valid until the next call
     */
    const ChannelState& discount(const Damage& damage, ConstSamples grid, float variance,
                                 const ChannelState& channel, Samples tf);

private:
    /*! Leaves the prediction in d_predicted, and the filled frame less that in d_cells. */
    bool find_residual(const Damage& damage, ConstSamples grid, const ChannelState& channel);
    void weigh_cells(const Damage& damage, float variance, const ChannelState& channel);
    void predict_samples(const ChannelState& channel);
    void add_term(const ChannelState& channel, int term, int late_len);
    int mean_delay_len(const ChannelState& channel) const;

    FrameFormat d_frame;
    Window d_tx_window;
    SymplecticFft d_symplectic;
    Multicarrier d_multicarrier;
    ChannelOperator d_operator;
    Restorer d_restorer;
    OutlierCells d_outliers;
    std::vector<Buffer<float>> d_polynomials; // over a symbol's prefix, window and next prefix
    Buffer<gr_complex> d_sent, d_predicted, d_cells, d_samples, d_work;
    Buffer<float> d_weights, d_lost_shares;
    ChannelState d_discounted;
};

} // namespace gr::otfs_window::kernel
