// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/mp_calibration.h"

#include "support/vector_math.h"

#include <algorithm>
#include <numeric>

namespace gr::otfs_window::kernel
{

MpCalibration::MpCalibration(const FrameFormat& frame)
    : d_response(frame.cell_count()), d_gains(frame.cell_count())
{
}

// The precision β for which mean 1 / (λ + 1/v − β) = v, by bisection.
float MpCalibration::precision(const Reception& reception, float symbol_snr,
                               float posterior_variance)
{
    std::fill(d_gains.begin(), d_gains.end(), 0);
    for (int p = 0; p < reception.channel.frame().channel_terms(); ++p) {
        reception.tx_window.apply(reception.channel.term(p), d_response);
        add_power(d_response, d_gains);
    }
    const float scale =
        symbol_snr * d_gains.size() / std::accumulate(d_gains.begin(), d_gains.end(), 0.f);
    const float weakest = scale * *std::min_element(d_gains.begin(), d_gains.end());
    float low = 0, high = smaller(weakest + 1 / posterior_variance, symbol_snr);
    for (int step = 0; step < 16; ++step) {
        const float middle = (low + high) / 2;
        float balance = 0;
#pragma omp simd reduction(+ : balance)
        for (std::size_t i = 0; i < d_gains.size(); ++i) {
            const float excess = scale * d_gains[i] - middle;
            balance += excess / (1 + posterior_variance * excess);
        }
        (balance > 0 ? low : high) = middle;
    }
    return high;
}

} // namespace gr::otfs_window::kernel
