// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/antenna_mixer.h"

#include "estimation/dense_algebra.h"
#include "support/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{

AntennaMixer::AntennaMixer(const Square& covariance, int antennas, double looks)
    : d_antennas(antennas)
{
    // Independent noises pass this squared correlation, times the looks, once in 8,000.
    constexpr double chance_correlation = 9;
    // Bounds a null's depth at 50 dB, and keeps the matrix invertible.
    constexpr double loading = 1e-5;

    std::array<double, most_antennas> levels{};
    for (int i = 0; i < antennas; ++i)
        levels[i] = std::sqrt(covariance[i][i].real() + 1e-30);
    const Dense correlation = tabulate(antennas, antennas, [&](int i, int j) {
        return i == j ? 1 + loading : covariance[i][j] / (levels[i] * levels[j]);
    });
    for (int i = 0; i < antennas; ++i) {
        d_forward[i][i] = 1 / levels[i];
        d_inverse[i][i] = levels[i];
        for (int j = 0; j < i; ++j)
            d_rotates = d_rotates || std::norm(correlation(i, j)) * looks > chance_correlation;
    }
    if (!d_rotates)
        return;
    const EigenSystem system = hermitian_eigen(correlation, -1);
    for (int branch = 0; branch < antennas; ++branch) {
        const double level = std::sqrt(std::max(system.values[branch], loading));
        for (int i = 0; i < antennas; ++i) {
            d_forward[branch][i] = std::conj(system.vectors(i, branch)) / (level * levels[i]);
            d_inverse[i][branch] = system.vectors(i, branch) * level * levels[i];
        }
    }
}

void AntennaMixer::mix(Span<const Samples> samples) const
{
    if (d_antennas == 1)
        return;
    if (!d_rotates) {
        for (int i = 0; i < d_antennas; ++i)
            scale(samples[i], float(d_forward[i][i].real()), samples[i]);
        return;
    }
    constexpr std::size_t piece_len = 256;
    std::array<std::array<gr_complex, piece_len>, most_antennas> unmixed;
    for (std::size_t first = 0; first < samples[0].size(); first += piece_len) {
        const std::size_t count = std::min(piece_len, samples[0].size() - first);
        for (int i = 0; i < d_antennas; ++i)
            std::copy_n(&samples[i][first], count, unmixed[i].begin());
        for (int branch = 0; branch < d_antennas; ++branch) {
            const Samples out = samples[branch].subspan(first, count);
            std::fill(out.begin(), out.end(), 0);
            for (int i = 0; i < d_antennas; ++i)
                add_scaled(unmixed[i], gr_complex(d_forward[branch][i]), out);
        }
    }
}

double AntennaMixer::at_antenna(int antenna, Span<const double> branch_powers) const
{
    if (d_antennas == 1)
        return branch_powers[0];
    double power = 0;
    for (int branch = 0; branch < d_antennas; ++branch)
        power += std::norm(d_inverse[antenna][branch]) * branch_powers[branch];
    return power;
}

} // namespace gr::otfs_window::kernel
