// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "detection/iteration_options.h"
#include "detection/make_detector.h"
#include "detection/mp_calibration.h"
#include "detection/sparse_channel.h"
#include "support/simd.h"
#include "waveform/constellation_axis.h"

#include <algorithm>
#include <cmath>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * Gaussian message passing (Raviteja, Phan, Hong and Viterbo, "Interference cancellation and
 * iterative detection for orthogonal time frequency space modulation", 2018): a received cell takes
 * the interference to each of its symbols as Gaussian, so the cost is linear in the taps.
 *
 * Its message is then a likelihood exp(2·Re(x*·a) − b·|x|²), and is kept as a and b instead of Q
 * probabilities. Damping the probabilities sent back is damping their first two moments.
 */
class MpDetector : public Detector
{
public:
    MpDetector(const FrameFormat& frame, Modulation modulation, const DetectorOptions& options)
        : Detector(frame, modulation), d_iteration(options, default_passes, default_damping),
          d_most_taps(options.taps != 0
                          ? options.taps
                          : std::clamp(largest_edge_count / frame.cell_count(), 1, default_taps)),
          d_channel(frame), d_beliefs(frame), d_calibration(frame),
          d_means(frame.data_cell_count()), d_variances(d_means.size())
    {
        const int allowed = largest_edge_count / frame.cell_count();
        require_range("taps", d_most_taps, 1, allowed,
                      "the memory of mp's messages on this grid; ep takes all taps");
    }

    void require_windows(const Window& tx, const Window& rx) const override
    {
        d_channel.require_windows(tx, rx);
    }

private:
    // Round defaults, not swept; DetectorOptions overrides them.
    static constexpr int default_passes = 30;
    static constexpr float default_damping = 0.6f;
    static constexpr int lanes = SparseChannel::lanes;
    static constexpr int default_taps = 128, largest_edge_count = 1 << 23;
    static constexpr float least_precision = 1e-6f;
    enum Plane { real_part, imaginary_part, precision, plane_count };

    struct Edges {
        alignas(32) float to_symbol[plane_count][lanes];
        float mean_re[lanes], mean_im[lanes], variance[lanes];
    };

    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override
    {
        const Reception reception{tf, channel, d_tx_window, d_rx_window, total_noise(channel)};
        d_channel.prepare(reception, known_grid(), known_count(), d_most_taps);
        Edges uninformed{};
        std::fill_n(uninformed.variance, lanes, 1);
        d_edges.assign(d_channel.edge_index(d_channel.strip_count()), uninformed);
        d_beliefs.reset(plane_count);
        for (int pass = 0; pass < d_iteration.most_passes; ++pass) {
            constexpr float settled_change = 1e-3f;
            if (!(sweep() > settled_change * d_frame.cell_count()) && pass > 0)
                break;
        }
        write_results(reception, soft_bits);
    }

    /*! \return how far the cells' expected values moved, in units of their variance. */
    float sweep()
    {
        float change = 0;
        d_misfit = 0;
        for (int strip = 0; strip < d_channel.strip_count(); ++strip) {
            change += with_axis(modulation(), [this, strip](auto axis) {
                return vectorized([this, strip] { return update_strip<decltype(axis)>(strip); });
            });
            if ((strip + 1) % d_channel.strips_per_column() == 0)
                d_beliefs.commit(d_channel.sources(strip), d_channel.tap_count());
        }
        return change;
    }

    template <class A>
    float update_strip(int strip)
    {
        const SparseChannel::Values* gains = d_channel.gains(strip);
        const Beliefs::Source* sources = d_channel.sources(strip);
        Edges* edges = d_edges.data() + d_channel.edge_index(strip);
        const float damping = d_iteration.damping;

        SparseChannel::Values residual = d_channel.received(strip);
        alignas(32) float interference[lanes] = {}, moved[lanes] = {};
        for (int j = 0; j < d_channel.tap_count(); ++j) {
            const SparseChannel::Values& h = gains[j];
            Edges& edge = edges[j];
            const float* total_re = d_beliefs.values(sources[j], real_part);
            const float* total_im = d_beliefs.values(sources[j], imaginary_part);
            const float* total_precision = d_beliefs.values(sources[j], precision);
#pragma omp simd
            for (int i = 0; i < lanes; ++i) {
                const float b =
                    larger(total_precision[i] - edge.to_symbol[precision][i], least_precision);
                const float inverse = 1 / b;
                float step_re = 0, step_im = 0;
                float variance = denoise_value<A>(
                    (total_re[i] - edge.to_symbol[real_part][i]) * inverse, b, step_re);
                if constexpr (A::axes == 2)
                    variance += denoise_value<A>(
                        (total_im[i] - edge.to_symbol[imaginary_part][i]) * inverse, b, step_im);
                step_re -= edge.mean_re[i];
                step_im -= edge.mean_im[i];
                const float step = step_re * step_re + step_im * step_im;
                edge.mean_re[i] += damping * step_re;
                edge.mean_im[i] += damping * step_im;
                // The floor keeps a certain symbol's variance from decaying into denormals.
                edge.variance[i] =
                    larger(damping * variance + (1 - damping) * (edge.variance[i] + damping * step),
                           1e-12f);

                const float power = h.re[i] * h.re[i] + h.im[i] * h.im[i];
                residual.re[i] -= h.re[i] * edge.mean_re[i] - h.im[i] * edge.mean_im[i];
                residual.im[i] -= h.re[i] * edge.mean_im[i] + h.im[i] * edge.mean_re[i];
                interference[i] += power * edge.variance[i];
                moved[i] += power * step;
            }
        }

        for (int j = 0; j < d_channel.tap_count(); ++j) {
            const SparseChannel::Values& h = gains[j];
            Edges& edge = edges[j];
            float* total_re = d_beliefs.changes(sources[j], real_part);
            float* total_im = d_beliefs.changes(sources[j], imaginary_part);
            float* total_precision = d_beliefs.changes(sources[j], precision);
#pragma omp simd
            for (int i = 0; i < lanes; ++i) {
                const float power = h.re[i] * h.re[i] + h.im[i] * h.im[i];
                const float weight =
                    1 / (1 + larger(interference[i] - power * edge.variance[i], 0));
                const float b = weight * power;
                const float a_re = weight * (h.re[i] * residual.re[i] + h.im[i] * residual.im[i]) +
                                   b * edge.mean_re[i];
                const float a_im = weight * (h.re[i] * residual.im[i] - h.im[i] * residual.re[i]) +
                                   b * edge.mean_im[i];
                total_re[i] += a_re - edge.to_symbol[real_part][i];
                total_im[i] += a_im - edge.to_symbol[imaginary_part][i];
                total_precision[i] += b - edge.to_symbol[precision][i];
                edge.to_symbol[real_part][i] = a_re;
                edge.to_symbol[imaginary_part][i] = a_im;
                edge.to_symbol[precision][i] = b;
            }
        }

        float change = 0;
        for (int i = 0; i < lanes; ++i) {
            const float left = residual.re[i] * residual.re[i] + residual.im[i] * residual.im[i];
            change += moved[i] / (1 + interference[i]);
            d_misfit += left / (1 + interference[i]);
        }
        return change;
    }

    float mean_symbol_snr() const
    {
        float sum = 0;
        for (int strip = 0; strip < d_channel.strip_count(); ++strip) {
            for (int j = 0; j < d_channel.tap_count(); ++j) {
                const SparseChannel::Values& h = d_channel.gains(strip)[j];
#pragma omp simd reduction(+ : sum)
                for (int i = 0; i < lanes; ++i)
                    sum += h.re[i] * h.re[i] + h.im[i] * h.im[i];
            }
        }
        return larger(sum / unknown_count(), least_precision);
    }

    void write_results(const Reception& reception, Span<float> soft_bits)
    {
        d_layout.extract(known_grid(), d_symbols);
        const Samples symbols = Samples(d_symbols).subspan(known_count());
        if (symbols.empty())
            return;
        float total_precision = 0, total_posterior = 0;
        for (int i = 0; i < unknown_count(); ++i) {
            const Beliefs::Source cell = d_channel.unknown_cell(i);
            d_variances[i] = 1 / larger(*d_beliefs.values(cell, precision), least_precision);
            symbols[i] = d_variances[i] * gr_complex(*d_beliefs.values(cell, real_part),
                                                     *d_beliefs.values(cell, imaginary_part));
            total_precision += 1 / d_variances[i];
            total_posterior +=
                denoise_symbols(modulation(), {&symbols[i], 1}, d_variances[i], {&d_means[i], 1});
        }
        const float exact_precision = d_calibration.precision(
            reception, mean_symbol_snr(), total_posterior / d_frame.cell_count());
        // The means stay where they were, so the whole correction is not right for every
        // constellation. These exponents made the predicted errors match those in simulation;
        // 256QAM takes 64QAM's, untried.
        constexpr std::array exponents{0.5f, 0.5f, 1.f, 1.25f, 1.25f};
        static_assert(exponents.size() == EnumNames<Modulation>::names.size());
        const float correction = std::pow(total_precision / unknown_count() / exact_precision,
                                          exponents.at(std::size_t(modulation())));
        // Messages that have collapsed onto wrong decisions leave far more than they account for.
        constexpr float collapse_misfit = 2;
        const float misfit = d_misfit / d_frame.cell_count();
        const float widening = misfit > collapse_misfit ? misfit : 1;

        const int bits = bits_per_symbol(modulation());
        d_symbol_variance = 0;
        for (int i = 0; i < unknown_count(); ++i) {
            const float variance = widening * correction * d_variances[i];
            symbols[i] = d_means[i] + correction * (symbols[i] - d_means[i]);
            demap_symbols(modulation(), {&symbols[i], 1}, variance,
                          soft_bits.subspan(i * bits, bits));
            d_symbol_variance += variance / unknown_count();
        }
    }

    const IterationOptions d_iteration;
    const int d_most_taps;
    SparseChannel d_channel;
    Beliefs d_beliefs;
    MpCalibration d_calibration;
    Buffer<Edges> d_edges;
    Buffer<gr_complex> d_means;
    Buffer<float> d_variances;
    float d_misfit = 0; // Σ over cells of the residual's power over its predicted variance
};

} // namespace

std::unique_ptr<Detector> make_mp_detector(const FrameFormat& frame, Modulation modulation,
                                           const DetectorOptions& options)
{
    return std::make_unique<MpDetector>(frame, modulation, options);
}

} // namespace gr::otfs_window::kernel
