// SPDX-License-Identifier: GPL-3.0-or-later
#include "format/lattice/edge_shaper.h"

#include "estimation/dense_algebra.h"
#include "support/require.h"

#include <cmath>

namespace gr::otfs_window::kernel
{

EdgeShaper::EdgeShaper()
{
    // The price on the change's own energy. At 0.01 the stop band is 43 dB down and the samples
    // keep their mean power; at 0.001 it is 47 dB down, but their power doubles.
    constexpr double stop_band_share = 0.12, change_cost = 0.006;
    const auto stop_band_filter = [](int t) {
        const double x = pi * stop_band_share * t, taper = std::cos(pi * t / (2 * reach + 2));
        return std::abs(t) > reach
                   ? 0
                   : (t % 2 == 0 ? 1 : -1) * (t == 0 ? 1 : std::sin(x) / x) * taper * taper;
    };
    const Dense filters = solve_positive(
        tabulate(shaped_len, shaped_len,
                 [&](int i, int j) { return stop_band_filter(i - j) + (i == j) * change_cost; }),
        tabulate(shaped_len, shaped_len + 2 * reach,
                 [&](int i, int t) { return stop_band_filter(t - reach - i); }));
    for (int i = 0; i < shaped_len; ++i) {
        for (int t = 0; t < filters.columns; ++t)
            d_filters[i][t] = float(filters(i, t).real());
    }
}

void EdgeShaper::shape(gr_complex* edge) const
{
    std::array<gr_complex, shaped_len> changes{};
    for (int t = 0; t < shaped_len + 2 * reach; ++t) {
        for (int i = 0; i < shaped_len; ++i)
            changes[i] += d_filters[i][t] * edge[t - reach];
    }
    for (int i = 0; i < shaped_len; ++i)
        edge[i] -= changes[i];
}

} // namespace gr::otfs_window::kernel
