// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/lattice/delay_modes.h"

namespace gr::otfs_window::kernel
{

std::array<Lanes, lane_count> DelayModes::design(Span<const float> delay_powers, float least_power)
{
    const MatrixView<const float> coordinates = d_space.coordinates.view();
    const int size = coordinates.rows, rows = d_space.subband_len;
    Dense covariance(size, size);
    vectorized([&, powers = delay_powers.data(), count = coordinates.columns] {
        for (int p = 0; p < size; ++p) {
            for (int q = 0; q <= p; ++q) {
                const float *first = coordinates.row(p), *second = coordinates.row(q);
                double sum = 0;
#pragma omp simd reduction(+ : sum)
                for (int j = 0; j < count; ++j)
                    sum += double(first[j]) * second[j] * powers[j];
                covariance(p, q) = covariance(q, p) = sum;
            }
        }
    });
    const EigenSystem modes = symmetric_eigen(covariance);
    d_count = 1;
    while (d_count < std::min(size, lane_count) && modes.values[d_count] > least_power)
        ++d_count;
    d_neglected_power = 0;
    for (int r = d_count; r < size; ++r)
        d_neglected_power += float(std::max(modes.values[r], 0.0));

    Buffer<Lanes> vectors(size);
    for (int r = 0; r < lane_count; ++r) {
        d_powers[r] = r < d_count ? float(std::max(modes.values[r], 1e-12)) : 1;
        for (int q = 0; r < d_count && q < size; ++q)
            vectors[q][r] = float(modes.vectors(q, r).real());
    }
    std::array<Lanes, lane_count> change{};
    d_responses.assign(coordinates.columns, Lanes{});
    d_basis.resize(rows);
    d_halves.resize(rows + 1);
    d_combs.clear();
    vectorized([&] {
        for (int q = 0; q < size; ++q) {
            for (int r = 0; !d_vectors.empty() && r < lane_count; ++r)
                change[r] += d_vectors[q][r] * vectors[q];
            for (int j = 0; j < coordinates.columns; ++j)
                d_responses[j] += coordinates.row(q)[j] * vectors[q];
        }
        for (int m = 0; 2 * m < rows; ++m) {
            const gr_complex* basis = d_space.basis.view().row(m);
            ComplexLanes sum{};
            for (int q = 0; q < size; ++q)
                sum += {basis[q].real() * vectors[q], basis[q].imag() * vectors[q]};
            d_basis[m] = sum;
            d_basis[rows - 1 - m] = conj(sum);
        }
    });
    d_vectors.swap(vectors);
    return change;
}

// The modes are conjugate about the sub-band's centre, so each product serves two subcarriers.
void DelayModes::synthesize(const ComplexLanes* by_mode, ComplexLanes* subband)
{
    const int rows = d_space.subband_len, pairs = (rows + 1) / 2;
    multiply_lanes_by_real({d_basis[0].re.data(), 2 * pairs, d_count, lane_count, 1, 0}, by_mode,
                           d_halves.data());
    vectorized([=, halves = d_halves.data()] {
        for (int m = 0; m < pairs; ++m) {
            const ComplexLanes even = halves[2 * m], odd = halves[2 * m + 1];
            subband[m] = {even.re - odd.im, even.im + odd.re};
            subband[rows - 1 - m] = {even.re + odd.im, even.im - odd.re};
        }
    });
}

void DelayModes::analyze(const ComplexLanes* subband, ComplexLanes* by_mode)
{
    const int rows = d_space.subband_len, pairs = (rows + 1) / 2;
    vectorized([=, halves = d_halves.data()] {
        for (int m = 0; m < pairs; ++m) {
            const ComplexLanes low = subband[m];
            const ComplexLanes high = 2 * m + 1 < rows ? subband[rows - 1 - m] : ComplexLanes{};
            halves[2 * m] = low + high;
            halves[2 * m + 1] = {low.im - high.im, high.re - low.re};
        }
    });
    multiply_lanes_by_real({d_basis[0].re.data(), d_count, 2 * pairs, 1, lane_count, 0},
                           d_halves.data(), by_mode);
}

const DelayModes::Comb& DelayModes::comb(const TileLattice& lattice, int layer,
                                         int first_subcarrier)
{
    const int spacing = lattice.spacing(), skipped = first_subcarrier % spacing;
    Comb& comb = d_combs[{&lattice, layer, skipped}];
    if (!comb.inside.empty())
        return comb;
    const int pilots = (skipped + d_space.subband_len + spacing - 1) / spacing;
    comb.inside.resize(pilots);
    comb.modes.resize(pilots * d_count + 3);
    for (int pilot = 0; pilot < pilots; ++pilot) {
        ComplexLanes by_lane[lane_count];
        for (int lane = 0; lane < lane_count; ++lane) {
            const int m = pilot * spacing + lattice.pilot_offset(lane, layer) - skipped;
            const bool inside = m >= 0 && m < d_space.subband_len;
            comb.inside[pilot][lane] = inside;
            by_lane[lane] = inside ? d_basis[m] : ComplexLanes{};
        }
        lanes_to_rows(by_lane, d_count, &comb.modes[pilot * d_count]);
    }
    return comb;
}

} // namespace gr::otfs_window::kernel
