// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/subspace_design.h"

#include <gnuradio/otfs_window/kernel/channel_state.h>

#include "estimation/dense_algebra.h"
#include "estimation/pilot_response.h"
#include "estimation/slepian_functions.h"
#include "support/require.h"
#include "support/vector_math.h"
#include "waveform/erasure.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <mutex>

namespace gr::otfs_window::kernel
{
namespace
{

enum class Side { left, right };

/*! The right side's matrices act on rows, so they are stored transposed. */
ComplexMatrix stored(const Dense& matrix, Side side)
{
    return to_single(side == Side::left ? matrix : transposed(matrix));
}

/*! The nearest product of a time factor and a frequency factor, by power iteration. */
struct SeparableWindow {
    SeparableWindow(const Window& tx, const Window& rx)
    {
        Buffer<gr_complex> values(tx.values().begin(), tx.values().end());
        erase_unseen(rx, values);
        const int rows = tx.doppler_bins(), columns = tx.delay_bins();
        const Dense window =
            tabulate(rows, columns, [&](int n, int m) { return values[n * columns + m]; });
        require(power(window) > 0, "the TX and RX windows have no nonzero cell in common");

        const auto largest = [](gr_complex a, gr_complex b) { return std::norm(a) < std::norm(b); };
        const int row =
            (std::max_element(values.begin(), values.end(), largest) - values.begin()) / columns;
        frequency = tabulate(columns, 1, [&](int m, int) { return window(row, m); });
        for (int iteration = 0;; ++iteration) {
            frequency = std::sqrt(columns / power(frequency)) * frequency;
            time = (1.0 / columns) * (window * transposed(adjoint(frequency)));
            if (iteration == 8)
                break;
            frequency = transposed(adjoint(time) * window);
        }
        error = std::max(power(window) - columns * power(time), 0.0) / values.size();
    }

    Dense time, frequency;
    double error;
};

/*! `covariance` is the channel power that the directions of z carry. */
void fill_modes(Modes& modes, const EigenSystem& system, const Dense& covariance, Side side)
{
    modes.from_modes = stored(system.vectors, side);
    modes.gain.assign(system.values.begin(), system.values.end());
    const Dense weighted = covariance * system.vectors;
    for (int q = 0; q < modes.count(); ++q) {
        double share = 0;
        for (int i = 0; i < weighted.rows; ++i)
            share += std::real(std::conj(system.vectors(i, q)) * weighted(i, q));
        modes.channel_share.push_back(share);
    }
}

Modes data_modes(const Dense& gram, const Dense& covariance, Side side)
{
    const EigenSystem system = hermitian_eigen(gram, 1e-7);
    Modes modes;
    fill_modes(modes, system, covariance, side);
    modes.to_modes = stored(adjoint(system.vectors), side);
    return modes;
}

/*! A side of the pilot's observation: y = response · z + noise + leaked data. */
struct PilotSide {
    Side side;
    Dense response, leakage, covariance;

    struct Solution {
        PilotModes modes;
        Dense analysis, vectors;
    };

    Solution solve(double snr) const
    {
        const Dense disturbance = identity(leakage.rows) + snr * leakage;
        const Dense matched = adjoint(solve_positive(disturbance, response));
        const EigenSystem system = hermitian_eigen(matched * response, 1e-8);

        Solution solution{{}, adjoint(system.vectors) * matched, system.vectors};
        fill_modes(solution.modes, system, covariance, side);
        for (int q = 0; q < solution.analysis.rows; ++q) {
            double noise = 0;
            for (int i = 0; i < solution.analysis.columns; ++i)
                noise += std::norm(solution.analysis(q, i) /= std::sqrt(system.values[q]));
            solution.modes.noise_share.push_back(std::min(noise, 1.0));
        }
        solution.modes.to_modes = stored(solution.analysis, side);
        solution.modes.design_snr = snr;
        return solution;
    }
};

/*! Data in the rows outside the guard, spread over the channel's Doppler band. */
Dense doppler_leakage(const FrameFormat& frame, const Dense& window,
                      const SlepianFunctions& slepians)
{
    const int rows = frame.doppler_bins();
    const Dense by_lag = tabulate(2 * rows - 1, 1, [&](int index, int) {
        const int lag = index - (rows - 1);
        std::complex<double> data = 0;
        for (int k = 0; k < rows; ++k) {
            if (frame.is_data_cell(k, frame.pilot_column()))
                data += std::polar(1.0 / rows, 2 * pi * k * lag / rows);
        }
        return data * slepians.correlation(double(lag) * frame.symbol_len());
    });
    return tabulate(rows, rows, [&](int a, int b) {
        return window(a, 0) * std::conj(window(b, 0)) * by_lag(a - b + rows - 1, 0);
    });
}

/*! Rows: the directions in which `covariance` stays below `limit`, quietest first. */
Dense quiet_directions(const Dense& covariance, double limit, int most)
{
    const EigenSystem system = hermitian_eigen(covariance, -1);
    const int count = std::count_if(system.values.begin(), system.values.end(),
                                    [=](double value) { return value < limit; });
    return tabulate(std::min(count, most), covariance.rows, [&](int q, int i) {
        return std::conj(system.vectors(i, covariance.rows - 1 - q));
    });
}

class Designer
{
public:
    Designer(const FrameFormat& frame, const Window& tx, const Window& rx, SubspaceDesign& design)
        : d_frame(frame), d_design(design), d_window(tx, rx), d_slepians(frame),
          d_polynomials(frame), d_pilot(frame, d_window.frequency)
    {
        design.window_error = d_window.error;
        design.first_column = d_pilot.first_column;
        design.column_count = d_pilot.response.rows;
        design.reference_column = design.first_column + (design.column_count - 1) / 2.f;
        design_time_basis();
        design_delay_side();
        design_time_side();
        if (!tx.is_time_only())
            design_flattening(tx);
    }

private:
    void design_flattening(const Window& tx)
    {
        Buffer<gr_complex>& weights = d_design.flattening;
        for (int cell = 0; cell < d_frame.cell_count(); ++cell)
            weights.emplace_back(d_window.time(cell / d_frame.delay_bins(), 0));
        tx.undo(weights, weights);
        scale(weights, std::sqrt(weights.size() / energy(weights)), weights);
    }

    void design_time_basis()
    {
        const int rows = d_frame.doppler_bins();
        const Dense terms = d_slepians.terms(d_polynomials);
        d_design.time_to_terms = real_part(terms);
        d_design.terms_to_time = real_part(transposed(terms));
        d_time_covariance = (1.0 / rows) * (adjoint(terms) * terms);
        for (int a = 0; a < terms.columns; ++a)
            d_design.time_shares.push_back(d_time_covariance(a, a).real());
        d_design.model_error = std::max(1 - power(terms) / rows, 0.0);

        const Dense seen = tabulate(terms.rows, terms.columns, [&](int row, int a) {
            return terms(row, a) * std::abs(d_window.time(row % rows, 0));
        });
        d_design.data_time = data_modes(adjoint(seen) * seen, d_time_covariance, Side::left);
    }

    void design_delay_side()
    {
        const int columns = d_frame.delay_bins();
        const Dense flat = tabulate(columns, 1, [](int, int) { return 1.0; });
        const Dense covariance = (1.0 / columns) * delay_gram(d_frame, flat);
        d_design.data_delay =
            data_modes(delay_gram(d_frame, d_window.frequency), covariance, Side::right);

        // Leakage along delay is of low rank, so its whitening changes slowly with the SNR.
        // So two designs, at 13 and 33 dB, serve: SNRs from 3 to 43 dB are within 10 dB of one.
        constexpr double low_design_snr = 20, high_design_snr = 2000;
        const PilotSide side{Side::right, d_pilot.response, d_pilot.leakage, covariance};
        d_design.pilot_delay.push_back(side.solve(low_design_snr).modes);
        if (d_pilot.leaks)
            d_design.pilot_delay.push_back(side.solve(high_design_snr).modes);
    }

    Dense time_response(double column) const
    {
        const int rows = d_frame.doppler_bins();
        const double offset =
            d_frame.pulse() == Pulse::ideal ? 0 : column * d_frame.samples_per_delay_bin();
        const Dense values = d_slepians.in_each_symbol(d_polynomials.first_sample(0) + offset);
        return tabulate(rows, values.columns, [&](int n, int a) {
            return values(n, a) * d_window.time(n, 0) *
                   std::polar(1 / std::sqrt(rows), 2 * pi * d_frame.pilot_row() * n / rows);
        });
    }

    void design_time_side()
    {
        const PilotSide side{Side::left, time_response(d_design.reference_column),
                             doppler_leakage(d_frame, d_window.time, d_slepians),
                             d_time_covariance};
        const Dense before = time_response(d_design.reference_column - 1);
        const Dense after = time_response(d_design.reference_column + 1);
        const Dense slope = 0.5 * (after + -1.0 * before);
        const Dense curvature = after + before + -2.0 * side.response;
        const double column_power = power(d_pilot.response) / d_design.column_count;

        // Each design costs about N³, so long frames get a quarter as many.
        constexpr int lowest_snr_db = -6, highest_snr_db = 60;
        const int step_db = d_frame.doppler_bins() > 128 ? 12 : 3;
        for (int snr_db = lowest_snr_db; snr_db <= highest_snr_db; snr_db += step_db) {
            const double snr = std::pow(10, snr_db / 10.0);
            PilotSide::Solution solution = side.solve(snr);
            const Dense column_fit =
                tabulate(solution.vectors.rows, solution.vectors.columns, [&](int a, int q) {
                    const double gain = solution.modes.gain[q];
                    return solution.vectors(a, q) * std::sqrt(gain) /
                           (gain + 1 / (snr * column_power));
                });
            solution.modes.slope = to_single(solution.analysis * slope * column_fit);
            solution.modes.curvature = to_single(solution.analysis * curvature * column_fit);
            d_design.pilot_time.push_back(std::move(solution.modes));
        }
        design_quiet_directions(column_power * (side.response * adjoint(side.response)) +
                                side.leakage);
    }

    void design_quiet_directions(const Dense& time_covariance)
    {
        // A quiet direction holds the signal at −40 dB or less. The mean of n noise powers has a
        // relative deviation of 1 / √n: about 1 dB for the fewest, and 0.26 dB for enough.
        constexpr double quiet_power = 1e-4;
        constexpr int fewest_directions = 16, enough_directions = 256;
        // A symbol that a window erased is quiet, but holds no noise either.
        const Dense erased =
            tabulate(time_covariance.rows, time_covariance.rows, [&](int a, int b) {
                return double(a == b && std::norm(d_window.time(a, 0)) < 1e-12);
            });
        const Dense time =
            quiet_directions(time_covariance + erased, quiet_power, enough_directions);
        const Dense delay = quiet_directions(d_pilot.leakage, quiet_power,
                                             enough_directions / std::max(time.rows, 1));
        if (time.rows * delay.rows < fewest_directions || d_window.error > quiet_power)
            return;
        d_design.quiet_time = stored(time, Side::left);
        d_design.quiet_delay = stored(delay, Side::right);
    }

    const FrameFormat& d_frame;
    SubspaceDesign& d_design;
    const SeparableWindow d_window;
    const SlepianFunctions d_slepians;
    const SymbolPolynomials d_polynomials;
    const PilotResponse d_pilot;
    Dense d_time_covariance;
};

} // namespace

SubspaceDesign::SubspaceDesign(const FrameFormat& frame, const Window& tx, const Window& rx)
    : delays(frame), first_column(0), column_count(0), reference_column(0)
{
    constexpr auto reason = "the subspace estimator's set-up grows as its cube";
    require_range("doppler_bins", frame.doppler_bins(), 1, 256, reason);
    require_range("max_delay_bins", frame.max_delay_bins(), 0, 512, reason);
    require_range("pilot_len", frame.pilot_len(), 1, 512, reason);
    tx.require_fits(frame);
    rx.require_fits(frame);
    const Designer designer(frame, tx, rx, *this);
}

std::shared_ptr<const SubspaceDesign> SubspaceDesign::shared(const FrameFormat& frame)
{
    static std::mutex mutex;
    static std::list<std::pair<FrameFormat, std::weak_ptr<const SubspaceDesign>>> in_use;
    const std::lock_guard lock(mutex);
    in_use.remove_if([](const auto& entry) { return entry.second.expired(); });
    for (const auto& [own_frame, weak] : in_use) {
        if (auto design = own_frame == frame ? weak.lock() : nullptr)
            return design;
    }
    auto design = std::make_shared<const SubspaceDesign>(frame, Window(frame), Window(frame));
    in_use.emplace_back(frame, design);
    return design;
}

const PilotModes& SubspaceDesign::nearest(const std::vector<PilotModes>& levels, float snr)
{
    std::size_t level = 0;
    while (level + 1 < levels.size() &&
           snr * snr > levels[level].design_snr * levels[level + 1].design_snr)
        ++level;
    return levels[level];
}

} // namespace gr::otfs_window::kernel
