// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/burst_header.h>

#include "support/require.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window
{

Span<const Mode> modes()
{
    using M = Modulation;
    static constexpr Mode ladder[] = {
        {M::qpsk, 0.14, -4.7},   {M::qpsk, 0.19, -3.4},   {M::qpsk, 0.25, -1.9},
        {M::qpsk, 0.34, -0.3},   {M::qpsk, 0.42, 1.2},    {M::qpsk, 0.52, 2.8},
        {M::qpsk, 0.65, 4.4},    {M::qpsk, 0.77, 5.8},    {M::qam16, 0.49, 7.6},
        {M::qam16, 0.57, 9.3},   {M::qam16, 0.66, 10.9},  {M::qam16, 0.75, 12.6},
        {M::qam16, 0.84, 14.3},  {M::qam64, 0.62, 15.8},  {M::qam64, 0.67, 17.4},
        {M::qam64, 0.72, 19.1},  {M::qam64, 0.78, 20.8},  {M::qam256, 0.66, 22.4},
        {M::qam256, 0.72, 24.1}, {M::qam256, 0.78, 25.6}, {M::qam256, 0.84, 27.2},
        {M::qam256, 0.89, 28.8},
    };
    return {ladder, std::size(ladder)};
}

std::string code_rate_name(double code_rate)
{
    const int hundredths = std::min(int(std::lround(100 * code_rate)), 99);
    return code_rate >= 1 ? "none" : (hundredths < 10 ? "0.0" : "0.") + std::to_string(hundredths);
}

int mcs_for_snr(double snr_db)
{
    require_range("the expected SNR", snr_db, -100, 200);
    int mcs = modes().size() - 1;
    while (mcs > 0 && snr_db < modes()[mcs].least_snr_db)
        --mcs;
    return mcs;
}

} // namespace gr::otfs_window
