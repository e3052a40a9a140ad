// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "detection/iteration_options.h"
#include "detection/make_detector.h"
#include "detection/windowed_taps.h"
#include "support/simd.h"
#include "support/vector_math.h"
#include "waveform/subcarriers.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * The rake receiver of Thaj and Viterbo, "Low complexity iterative rake decision feedback equalizer
 * for zero-padded OTFS systems" (2020), in delay and time.
 *
 * For each delay column in turn it
 * combines the column's delayed copies by maximal ratio, decides along Doppler, and cancels the
 * decisions from what was received.
 *
 * The original feeds back hard decisions, which soon confirm their own errors and so give no usable
 * soft values. Here the feedback is soft, a branch is never fed what it said itself, and the
 * combining weights count the interference that is left.
 */
class MrcDetector : public Detector
{
public:
    MrcDetector(const FrameFormat& frame, Modulation modulation, const DetectorOptions& options)
        : Detector(frame, modulation), d_iteration(options, default_passes, default_damping),
          d_rows(frame.doppler_bins()), d_columns(frame.delay_bins()),
          d_strips((d_rows + lanes - 1) / lanes), d_data_cells(data_cells_by_column(frame)),
          d_taps(frame, WindowedTaps::RxWindow::undo),
          d_to_doppler(1, d_rows, BatchFft::each_row, BatchFft::forward),
          d_to_time(1, d_rows, BatchFft::each_row, BatchFft::inverse), d_state(d_columns),
          d_priors(frame.cell_count()), d_estimates(frame.cell_count()), d_time(d_rows),
          d_doppler(d_rows), d_is_unknown(frame.cell_count()), d_residuals(d_columns * d_strips),
          d_combined(d_strips), d_feedback(d_strips), d_late_residual(d_strips)
    {
    }

    void require_windows(const Window& tx, const Window& rx) const override
    {
        d_taps.require_windows(tx, rx);
    }

private:
    // Round defaults, not swept; DetectorOptions overrides them.
    static constexpr int default_passes = 60;
    static constexpr float default_damping = 0.6f;
    static constexpr int lanes = 8;

    /*! A complex number and a power for each of `lanes` successive symbols. */
    struct Strip {
        alignas(32) float re[lanes], im[lanes], power[lanes];
    };
    /*! One tap's copy of a sent column. */
    struct Branch {
        int column;
        bool late; //!< it arrives in the next symbol
    };
    struct Column {
        float unknown_share, prior_variance, estimate_variance;
    };

    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override
    {
        d_taps.prepare({tf, channel, d_tx_window, d_rx_window, total_noise(channel)}, known_grid());
        reset_columns();
        load_branches();
        d_damping = d_iteration.damping;
        float misfit = 1;
        for (int pass = 0; pass < d_iteration.most_passes; ++pass) {
            float change = 0;
            for (int l = 0; l < d_columns; ++l) {
                if (d_state[l].unknown_share == 0)
                    continue;
                vectorized([this, l] { combine_branches(l); });
                change += estimate_column(l);
                decide_column(l);
                vectorized([this, l] { cancel_branches(l); });
            }
            // Branches that are much alike, as fractional delays make them, can overshoot.
            // These three are round figures, not swept.
            constexpr float overshoot = 1.2f, damping_cut = 0.8f, least_damping_share = 0.4f;
            const float previous = std::exchange(misfit, measure_misfit());
            if (misfit > overshoot && misfit > previous)
                d_damping =
                    larger(damping_cut * d_damping, least_damping_share * d_iteration.damping);
            constexpr float settled_change = 1e-3f;
            if (!(change > settled_change * d_columns) && pass > 0)
                break;
        }
        write_results(larger(misfit, 1), soft_bits);
    }

    void reset_columns()
    {
        std::fill(d_priors.begin(), d_priors.end(), 0);
        std::fill(d_estimates.begin(), d_estimates.end(), 0);
        std::fill(d_is_unknown.begin(), d_is_unknown.end(), 0);
        std::fill(d_state.begin(), d_state.end(), Column{});
        for (int i = known_count(); i < d_frame.data_cell_count(); ++i) {
            Column& state = d_state[d_data_cells[i] / d_rows];
            state.prior_variance = state.unknown_share += 1.f / d_rows;
            d_is_unknown[d_data_cells[i]] = 1;
        }
        std::fill(d_residuals.begin(), d_residuals.end(), Strip{});
        for (int t = 0; t < d_columns; ++t) {
            for (int n = 0; n < d_rows; ++n)
                set(&d_residuals[t * d_strips], n, d_taps.received()[t * d_rows + n], 0);
        }
    }

    void load_branches()
    {
        d_used_taps.clear();
        for (int j = 0; j < d_taps.count(); ++j) {
            if (energy(d_taps.gains(j)) > negligible_tap_power * d_frame.cell_count())
                d_used_taps.push_back(j);
        }
        d_branches.resize(d_taps.count() * d_columns);
        d_gains.resize(d_branches.size() * d_strips);
        d_cancelled.resize(d_gains.size());
        d_heard.resize(d_taps.count() * d_strips);

        std::size_t index = 0;
        for (int l = 0; l < d_columns; ++l) {
            const float variance = d_state[l].prior_variance;
            for (const int j : d_used_taps) {
                const int t = (l + d_taps.delay(j) + d_columns) % d_columns;
                const bool late = d_taps.from_previous_symbol(j, t);
                d_branches[index] = {t, late};
                const ConstSamples gains = row_of(d_taps.gains(j), t, d_rows);
                for (int n = 0; n < d_rows; ++n) {
                    const int arrival = !late ? n : n + 1 < d_rows ? n + 1 : 0;
                    const float power = std::norm(gains[arrival]);
                    set(&d_gains[index * d_strips], n, gains[arrival], power);
                    set(&d_cancelled[index * d_strips], n, 0, variance);
                    d_residuals[t * d_strips + arrival / lanes].power[arrival % lanes] +=
                        power * variance;
                }
                ++index;
            }
        }
    }

    static void set(Strip* strips, unsigned n, gr_complex value, float power)
    {
        Strip& strip = strips[n / lanes];
        strip.re[n % lanes] = value.real();
        strip.im[n % lanes] = value.imag();
        strip.power[n % lanes] = power;
    }
    static gr_complex value_at(const Strip* strips, unsigned n)
    {
        return {strips[n / lanes].re[n % lanes], strips[n / lanes].im[n % lanes]};
    }
    static float power_at(const Strip* strips, unsigned n)
    {
        return strips[n / lanes].power[n % lanes];
    }
    /*! to[n] = from[(n + step) mod N] */
    void rotate(const Strip* from, int step, Strip* to) const
    {
        for (int n = 0, source = step % d_rows; n < d_rows; ++n) {
            set(to, n, value_at(from, source), power_at(from, source));
            source = source + 1 < d_rows ? source + 1 : 0;
        }
    }

    /*! A branch's residual and the interference power in it, by the symbol in which it was sent. */
    Strip* aligned_residual(Branch branch)
    {
        Strip* residual = &d_residuals[branch.column * d_strips];
        if (!branch.late)
            return residual;
        rotate(residual, 1, d_late_residual.data());
        return d_late_residual.data();
    }

    /*! d_heard is each branch's matched filter and SINR, and d_combined their sum. */
    void combine_branches(int l)
    {
        std::fill(d_combined.begin(), d_combined.end(), Strip{});
        for (std::size_t b = 0; b < d_used_taps.size(); ++b) {
            const std::size_t index = l * d_used_taps.size() + b;
            const Strip* residuals = aligned_residual(d_branches[index]);
            for (int s = 0; s < d_strips; ++s) {
                const Strip &h = d_gains[index * d_strips + s], &r = residuals[s];
                const Strip& own = d_cancelled[index * d_strips + s];
                Strip &heard = d_heard[b * d_strips + s], &sum = d_combined[s];
#pragma omp simd
                for (int i = 0; i < lanes; ++i) {
                    const float weight =
                        1 / (1 + larger(r.power[i] - h.power[i] * own.power[i], 0));
                    sum.power[i] += heard.power[i] = weight * h.power[i];
                    sum.re[i] += heard.re[i] =
                        weight * (h.re[i] * r.re[i] + h.im[i] * r.im[i] + h.power[i] * own.re[i]);
                    sum.im[i] += heard.im[i] =
                        weight * (h.re[i] * r.im[i] - h.im[i] * r.re[i] + h.power[i] * own.im[i]);
                }
            }
        }
    }

    /*!
     * Divides by the combined gain as MMSE does, so that one faded symbol cannot spoil the column.
     * \return how far the estimates moved, in units of their variance.
     */
    float estimate_column(int l)
    {
        Column& state = d_state[l];
        const Samples prior = row_of(d_priors, l, d_rows),
                      estimate = row_of(d_estimates, l, d_rows);
        float gain = 1e-6f, loss = 0;
        for (int n = 0; n < d_rows; ++n) {
            const float sinr = power_at(d_combined.data(), n);
            const float weight = 1 / (1 + state.prior_variance * sinr);
            d_time[n] = weight * (value_at(d_combined.data(), n) - sinr * prior[n]);
            gain += weight * sinr;
            loss += weight;
        }
        const float root = std::sqrt(float(d_rows));
        combine(1 / root, prior, root / gain, d_time, d_time);
        d_to_doppler.execute(d_time.data(), d_doppler.data());
        state.estimate_variance = loss / gain;
        combine(1, d_doppler, -1, estimate, estimate);
        const float moved = energy(estimate) / d_rows;
        std::copy(d_doppler.begin(), d_doppler.end(), estimate.begin());
        return moved / state.estimate_variance;
    }

    /*! The column's prior becomes what the constellation adds to its estimate. */
    void decide_column(int l)
    {
        Column& state = d_state[l];
        const Samples prior = row_of(d_priors, l, d_rows),
                      estimate = row_of(d_estimates, l, d_rows);
        const uint8_t* is_unknown = &d_is_unknown[l * d_rows];
        std::size_t count = 0;
        for (int k = 0; k < d_rows; ++k) {
            if (is_unknown[k])
                d_doppler[count++] = estimate[k];
        }
        const float variance =
            denoise_symbols(modulation(), Samples(d_doppler).first(count), state.estimate_variance,
                            Samples(d_time).first(count));
        for (int k = d_rows - 1; k >= 0; --k)
            d_doppler[k] = is_unknown[k] ? d_time[--count] : 0;
        // Over so few symbols the share can exceed 1 by chance.
        constexpr float largest_share = 0.9f;
        const float share =
            larger(smaller(state.unknown_share * variance / state.estimate_variance, largest_share),
                   1e-6f);
        combine(1, d_doppler, -share, estimate, d_doppler);
        d_to_time.execute(d_doppler.data(), d_time.data());
        const float damping = d_damping;
        combine(1 - damping, prior, damping / (1 - share) / std::sqrt(float(d_rows)), d_time,
                prior);
        // The variance lags the mean, or the column would be sure of itself too soon.
        state.prior_variance +=
            damping / 2 * (state.estimate_variance * share / (1 - share) - state.prior_variance);
        for (int n = 0; n < d_rows; ++n)
            set(d_feedback.data(), n, prior[n], state.prior_variance);
    }

    /*! From each branch, cancels what the decisions and the other branches make of the column. */
    void cancel_branches(int l)
    {
        const float damping = d_damping;
        for (std::size_t b = 0; b < d_used_taps.size(); ++b) {
            const std::size_t index = l * d_used_taps.size() + b;
            const Branch branch = d_branches[index];
            Strip* residuals = aligned_residual(branch);
            for (int s = 0; s < d_strips; ++s) {
                const Strip &h = d_gains[index * d_strips + s], &heard = d_heard[b * d_strips + s];
                const Strip &sum = d_combined[s], &prior = d_feedback[s];
                Strip &own = d_cancelled[index * d_strips + s], &r = residuals[s];
#pragma omp simd
                for (int i = 0; i < lanes; ++i) {
                    const float v = prior.power[i];
                    const float weight = 1 / (1 + v * (sum.power[i] - heard.power[i]));
                    const float re =
                        damping *
                        (weight * (prior.re[i] + v * (sum.re[i] - heard.re[i])) - own.re[i]);
                    const float im =
                        damping *
                        (weight * (prior.im[i] + v * (sum.im[i] - heard.im[i])) - own.im[i]);
                    const float variance = damping * (weight * v - own.power[i]);
                    own.re[i] += re;
                    own.im[i] += im;
                    own.power[i] += variance;
                    r.re[i] -= h.re[i] * re - h.im[i] * im;
                    r.im[i] -= h.re[i] * im + h.im[i] * re;
                    r.power[i] += h.power[i] * variance;
                }
            }
            if (branch.late)
                rotate(residuals, d_rows - 1, &d_residuals[branch.column * d_strips]);
        }
    }

    /*! The power of what is left, over what the noise and the open decisions account for. */
    float measure_misfit() const
    {
        float sum = 0;
        for (const Strip& r : d_residuals) {
#pragma omp simd reduction(+ : sum)
            for (int i = 0; i < lanes; ++i)
                sum += (r.re[i] * r.re[i] + r.im[i] * r.im[i]) / (1 + larger(r.power[i], 0));
        }
        return sum / d_frame.cell_count();
    }

    void write_results(float misfit, Span<float> soft_bits)
    {
        d_layout.extract(known_grid(), d_symbols);
        const int bits = bits_per_symbol(modulation());
        float total = 0;
        for (int i = 0; i < unknown_count(); ++i) {
            const int cell = d_data_cells[known_count() + i];
            const float variance = misfit * d_state[cell / d_rows].estimate_variance;
            d_symbols[known_count() + i] = d_estimates[cell];
            demap_symbols(modulation(), {&d_estimates[cell], 1}, variance,
                          soft_bits.subspan(i * bits, bits));
            total += variance;
        }
        d_symbol_variance = total / std::max(unknown_count(), 1);
    }

    const IterationOptions d_iteration;
    float d_damping = 1;
    const int d_rows, d_columns, d_strips;
    const std::vector<int> d_data_cells;
    WindowedTaps d_taps;
    BatchFft d_to_doppler, d_to_time;
    std::vector<Column> d_state;
    Buffer<gr_complex> d_priors;    // along time
    Buffer<gr_complex> d_estimates; // along Doppler
    Buffer<gr_complex> d_time, d_doppler;
    std::vector<uint8_t> d_is_unknown;
    std::vector<int> d_used_taps;
    std::vector<Branch> d_branches;
    Buffer<Strip> d_residuals, d_combined, d_feedback, d_late_residual;
    Buffer<Strip> d_gains, d_cancelled, d_heard;
};

} // namespace

std::unique_ptr<Detector> make_mrc_detector(const FrameFormat& frame, Modulation modulation,
                                            const DetectorOptions& options)
{
    return std::make_unique<MrcDetector>(frame, modulation, options);
}

} // namespace gr::otfs_window::kernel
