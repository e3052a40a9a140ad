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
    d_synthesis.resize(std::size_t(rows) * d_count);
    d_analysis.resize(d_synthesis.size());
    vectorized([&] {
        for (int q = 0; q < size; ++q) {
            for (int r = 0; !d_vectors.empty() && r < lane_count; ++r)
                change[r] += d_vectors[q][r] * vectors[q];
            for (int j = 0; j < coordinates.columns; ++j)
                d_responses[j] += coordinates.row(q)[j] * vectors[q];
        }
        for (int m = 0; m < rows; ++m) {
            const gr_complex* basis = d_space.basis.view().row(m);
            ComplexLanes sum{};
            for (int q = 0; q < size; ++q)
                sum += {basis[q].real() * vectors[q], basis[q].imag() * vectors[q]};
            for (int r = 0; r < d_count; ++r) {
                d_synthesis[m * d_count + r] = sum.at(r);
                d_analysis[r * rows + m] = std::conj(sum.at(r));
            }
        }
    });
    d_vectors.swap(vectors);
    return change;
}

} // namespace gr::otfs_window::kernel
