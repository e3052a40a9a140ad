// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/iteration_options.h"
#include "detection/make_detector.h"
#include "detection/sum_step.h"
#include "support/simd.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * The sum-product algorithm of the paper's appendix, on the strongest taps. Messages are
 * logarithms. Delay columns are visited in turn, each using the newest messages. See also
 * Kschischang, Frey and Loeliger, "Factor graphs and the sum-product algorithm" (2001).
 */
class SpaDetector : public Detector
{
public:
    SpaDetector(const FrameFormat& frame, Modulation modulation, const DetectorOptions& options)
        : Detector(frame, modulation), d_iteration(options, default_passes, default_damping),
          d_asked_taps(options.taps), d_channel(frame), d_beliefs(frame),
          d_means(frame.data_cell_count())
    {
        const int allowed = largest_hypothesis_bits / bits_per_symbol(modulation);
        if (d_asked_taps < 0 || d_asked_taps > allowed)
            throw std::invalid_argument(
                "taps must be from 1 to " + to_text(allowed) + " for spa with " +
                name_of(modulation) + ", since its cost Q^taps is limited to " +
                to_text(1 << largest_hypothesis_bits) + "; got " + to_text(d_asked_taps) +
                ". The mp detector takes many taps at linear cost, and ep takes them all");
        adopt_modulation();
    }

    void require_windows(const Window& tx, const Window& rx) const override
    {
        d_channel.require_windows(tx, rx);
    }

private:
    using Row = SumStep::Row;
    // Round defaults, not swept; DetectorOptions overrides them.
    static constexpr int default_passes = 20;
    static constexpr float default_damping = 0.8f;
    static constexpr int lanes = SumStep::lanes;
    static constexpr int largest_hypothesis_bits = 16, default_hypothesis_bits = 12;

    int order() const { return d_sum_step->points().size(); }

    /*! After set_modulation(), keeps as many of the asked taps as the limit allows. */
    void adopt_modulation()
    {
        const int bits = bits_per_symbol(modulation());
        if (d_sum_step && order() == 1 << bits)
            return;
        d_most_taps = d_asked_taps == 0 ? default_hypothesis_bits / bits
                                        : std::min(d_asked_taps, largest_hypothesis_bits / bits);
        d_sum_step = std::make_unique<SumStep>(d_channel, modulation(), d_most_taps);
    }

    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override
    {
        adopt_modulation();
        d_channel.prepare({tf, channel, d_tx_window, d_rx_window, total_noise(channel)},
                          known_grid(), known_count(), d_most_taps);
        d_messages.assign(d_channel.edge_index(d_channel.strip_count()) * order(), {});
        d_beliefs.reset(order());
        std::fill(d_means.begin(), d_means.end(), 0);

        for (int pass = 0; pass < d_iteration.most_passes && d_channel.tap_count() > 0; ++pass) {
            for (int strip = 0; strip < d_channel.strip_count(); ++strip) {
                product_step(strip);
                send(strip, d_sum_step->run(strip, pass == 0), pass == 0 ? 1 : d_iteration.damping);
                if ((strip + 1) % d_channel.strips_per_column() == 0)
                    d_beliefs.commit(d_channel.sources(strip), d_channel.tap_count());
            }
            constexpr float settled_change = 1e-4f;
            if (!(update_means() > settled_change) && pass > 0)
                break;
        }
        write_soft_bits(soft_bits);
        d_layout.extract(known_grid(), d_symbols);
        d_symbol_variance = d_channel.match(d_means, Samples(d_symbols).subspan(known_count()));
    }

    /*! What each symbol of a strip has heard from all other cells. */
    void product_step(int strip)
    {
        vectorized([this, strip, points = order()] {
            for (int j = 0; j < d_channel.tap_count(); ++j) {
                const Row* own = &d_messages[(d_channel.edge_index(strip) + j) * points];
                Row* out = d_sum_step->incoming() + j * points;
                Row best;
                std::fill_n(best.lane, lanes, -3e38f);
                for (int q = 0; q < points; ++q) {
                    const float* total = d_beliefs.values(d_channel.sources(strip)[j], q);
#pragma omp simd
                    for (int i = 0; i < lanes; ++i) {
                        out[q].lane[i] = total[i] - own[q].lane[i];
                        best.lane[i] = larger(out[q].lane[i], best.lane[i]);
                    }
                }
                for (int q = 0; q < points; ++q) {
#pragma omp simd
                    for (int i = 0; i < lanes; ++i)
                        out[q].lane[i] -= best.lane[i];
                }
            }
        });
    }

    void send(int strip, const Row* messages, float damping)
    {
        vectorized([this, strip, messages, damping, points = order()] {
            for (int j = 0; j < d_channel.tap_count(); ++j) {
                Row* own = &d_messages[(d_channel.edge_index(strip) + j) * points];
                const Row* next = messages + j * points;
                Row best = next[0];
                for (int q = 1; q < points; ++q) {
#pragma omp simd
                    for (int i = 0; i < lanes; ++i)
                        best.lane[i] = larger(next[q].lane[i], best.lane[i]);
                }
                for (int q = 0; q < points; ++q) {
                    float* total = d_beliefs.changes(d_channel.sources(strip)[j], q);
#pragma omp simd
                    for (int i = 0; i < lanes; ++i) {
                        // On a graph with loops, certainty would otherwise grow without end.
                        const float message = larger(next[q].lane[i] - best.lane[i], -1e7f);
                        const float change = damping * (message - own[q].lane[i]);
                        own[q].lane[i] += change;
                        total[i] += change;
                    }
                }
            }
        });
    }

    /*! Calls use(point, its probability over that of the most probable point). */
    template <class Use>
    void for_each_posterior(int symbol, Use use) const
    {
        const Beliefs::Source cell = d_channel.unknown_cell(symbol);
        const int points = order();
        float best = *d_beliefs.values(cell, 0);
        for (int q = 1; q < points; ++q)
            best = larger(*d_beliefs.values(cell, q), best);
        for (int q = 0; q < points; ++q)
            use(q, fast_exp(*d_beliefs.values(cell, q) - best));
    }

    /*! \return the largest squared change. */
    float update_means()
    {
        float largest = 0;
        for (int symbol = 0; symbol < unknown_count(); ++symbol) {
            gr_complex mean = 0;
            float total = 0;
            for_each_posterior(symbol, [&](int q, float weight) {
                mean += weight * d_sum_step->points()[q];
                total += weight;
            });
            mean /= total;
            largest = larger(std::norm(mean - d_means[symbol]), largest);
            d_means[symbol] = mean;
        }
        return largest;
    }

    void write_soft_bits(Span<float> soft_bits) const
    {
        const int bits = bits_per_symbol(modulation());
        for (int symbol = 0; symbol < unknown_count(); ++symbol) {
            float sums[largest_bits_per_symbol][2] = {};
            for_each_posterior(symbol, [&](int q, float weight) {
                for (int b = 0; b < bits; ++b)
                    sums[b][q >> (bits - 1 - b) & 1] += weight;
            });
            for (int b = 0; b < bits; ++b)
                soft_bits[symbol * bits + b] = fast_log(sums[b][1] / sums[b][0]);
        }
    }

    const IterationOptions d_iteration;
    const int d_asked_taps;
    int d_most_taps = 0;
    SparseChannel d_channel;
    Beliefs d_beliefs;
    std::unique_ptr<SumStep> d_sum_step;
    std::vector<gr_complex> d_means;
    Buffer<Row> d_messages;
};

} // namespace

std::unique_ptr<Detector> make_spa_detector(const FrameFormat& frame, Modulation modulation,
                                            const DetectorOptions& options)
{
    return std::make_unique<SpaDetector>(frame, modulation, options);
}

} // namespace gr::otfs_window::kernel
