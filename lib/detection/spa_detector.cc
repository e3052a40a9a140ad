// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/constellation.h>

#include "detection/sparse_channel.h"
#include "detection/sparse_detectors.h"
#include "support/simd.h"

#include <algorithm>
#include <cstring>

namespace gr::otfs_window::kernel
{
namespace
{

/*!
 * The sum-product algorithm of the paper's appendix, on the strongest taps.
 *
 * A received cell's likelihoods for all Q^taps hypotheses are computed once. Its sum steps for all
 * its symbols then share their partial sums, and together cost about 4·Q^taps multiplications.
 * Columns are visited in turn, each using the newest messages.
 */
class SpaDetector : public Detector
{
public:
    SpaDetector(const FrameFormat& frame, Modulation modulation, const DetectorOptions& options)
        : Detector(frame, modulation), d_schedule(options, 20, 0.7f), d_asked_taps(options.taps),
          d_channel(frame), d_beliefs(frame), d_means(frame.data_cell_count())
    {
        require_range("taps", d_asked_taps, 0, FrameFormat::largest_cell_count);
        const int allowed = largest_hypothesis_bits / bits_per_symbol(modulation);
        if (d_asked_taps > allowed)
            throw std::invalid_argument(
                "taps must be at most " + to_text(allowed) + " for spa with " +
                name_of(modulation) + ", whose cost grows as Q^taps and is limited to " +
                to_text(1 << largest_hypothesis_bits) + "; got " + to_text(d_asked_taps) +
                ". The mp detector takes many taps at linear cost, and ep takes them all");
    }

private:
    static constexpr int lanes = SparseChannel::lanes;
    static constexpr int largest_hypothesis_bits = 16, default_hypothesis_bits = 12;
    // Both relative to the most probable value. Their product is still a normal float, and every
    // sum holds a term of the first size, so no message vanishes however low the noise is.
    static constexpr float least_log_likelihood = -50, least_log_message = -35;
    static constexpr std::size_t most_stored_bytes = 64 << 20;

    /*! One number for each cell of a strip. */
    struct Row {
        alignas(32) float lane[lanes];
    };

    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override
    {
        const int bits = bits_per_symbol(modulation());
        const int most_taps = d_asked_taps == 0
                                  ? default_hypothesis_bits / bits
                                  : std::min(d_asked_taps, largest_hypothesis_bits / bits);
        d_channel.prepare({tf, channel, d_tx_window, d_rx_window, total_noise(channel)},
                          known_grid(), known_count(), most_taps);
        reset(most_taps);

        const int strips = d_channel.tap_count() > 0 ? d_channel.strip_count() : 0;
        for (int pass = 0; pass < d_schedule.most_passes; ++pass) {
            for (int strip = 0; strip < strips; ++strip) {
                update_strip(strip, pass);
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

    /*! Allocates only when the modulation has changed. */
    void reset(int most_taps)
    {
        const int bits = bits_per_symbol(modulation());
        if (d_order != 1 << bits) {
            d_points = constellation_points(modulation());
            d_order = d_points.size();
            const std::size_t size = hypotheses(most_taps);
            const std::size_t fitting = most_stored_bytes / (size * sizeof(Row));
            d_likelihoods.resize(std::min<std::size_t>(fitting, d_channel.strip_count()) * size);
            d_scratch.resize(2 * size);
            d_incoming.resize(most_taps * d_order);
            d_sums.resize(d_incoming.size());
        }
        d_messages.assign(d_channel.edge_index(d_channel.strip_count()) * d_order, {});
        d_beliefs.reset(d_order);
        std::fill(d_means.begin(), d_means.end(), 0);
    }

    std::size_t hypotheses(int taps) const
    {
        return std::size_t(1) << (taps * bits_per_symbol(modulation()));
    }

    void update_strip(int strip, int pass)
    {
        // The last table is shared by all the strips that have no room for their own.
        const std::size_t size = hypotheses(d_channel.tap_count());
        const int last = d_likelihoods.size() / size - 1;
        Row* table = &d_likelihoods[std::min(strip, last) * size];
        if (pass == 0 || (strip >= last && d_channel.strip_count() > last + 1))
            tabulate(strip, table);
        product_step(strip);
        sum_step(table, 0, d_channel.tap_count(), d_scratch.data());
        send(strip, pass == 0 ? 1 : d_schedule.damping);
    }

    /*! Hypothesis Σ q_j·Q^j has point q_j on tap j. */
    void tabulate(int strip, Row* table)
    {
        vectorized([this, strip, re = table, im = d_scratch.data()] {
            std::memcpy(re, d_channel.received(strip).re, sizeof(Row));
            std::memcpy(im, d_channel.received(strip).im, sizeof(Row));
            std::size_t size = 1;
            for (int j = 0; j < d_channel.tap_count(); ++j, size *= d_order) {
                const SparseChannel::Values gain = d_channel.gains(strip)[j];
                for (int q = d_order - 1; q >= 0; --q) {
                    const float x_re = d_points[q].real(), x_im = d_points[q].imag();
                    for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
                        for (int i = 0; i < lanes; ++i) {
                            re[q * size + h].lane[i] =
                                re[h].lane[i] - (gain.re[i] * x_re - gain.im[i] * x_im);
                            im[q * size + h].lane[i] =
                                im[h].lane[i] - (gain.re[i] * x_im + gain.im[i] * x_re);
                        }
                    }
                }
            }
            Row nearest;
            std::fill_n(nearest.lane, lanes, 3e38f);
            for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
                for (int i = 0; i < lanes; ++i) {
                    re[h].lane[i] = re[h].lane[i] * re[h].lane[i] + im[h].lane[i] * im[h].lane[i];
                    nearest.lane[i] = smaller(re[h].lane[i], nearest.lane[i]);
                }
            }
            for (std::size_t h = 0; h < size; ++h) {
#pragma omp simd
                for (int i = 0; i < lanes; ++i)
                    re[h].lane[i] =
                        fast_exp(larger(nearest.lane[i] - re[h].lane[i], least_log_likelihood));
            }
        });
    }

    /*! What each symbol has heard from all other cells. */
    void product_step(int strip)
    {
        vectorized([this, strip, order = d_order] {
            for (int j = 0; j < d_channel.tap_count(); ++j) {
                const Row* own = &d_messages[(d_channel.edge_index(strip) + j) * order];
                Row* out = &d_incoming[j * order];
                Row best;
                std::fill_n(best.lane, lanes, -3e38f);
                for (int q = 0; q < order; ++q) {
                    const float* total = d_beliefs.values(d_channel.sources(strip)[j], q);
#pragma omp simd
                    for (int i = 0; i < lanes; ++i) {
                        out[q].lane[i] = total[i] - own[q].lane[i];
                        best.lane[i] = larger(out[q].lane[i], best.lane[i]);
                    }
                }
                for (int q = 0; q < order; ++q) {
#pragma omp simd
                    for (int i = 0; i < lanes; ++i)
                        out[q].lane[i] =
                            fast_exp(larger(out[q].lane[i] - best.lane[i], least_log_message));
                }
            }
        });
    }

    /*! From a table over `count` taps, each tap's sum over the others: one half, then the other. */
    void sum_step(const Row* table, int first, int count, Row* scratch)
    {
        if (count == 1) {
            std::copy_n(table, d_order, &d_sums[first * d_order]);
            return;
        }
        const int low = count / 2, high = count - low;
        for (int left = count - 1; left >= low; --left)
            sum_out(left == count - 1 ? table : scratch, first + left, hypotheses(left), 1,
                    hypotheses(left), scratch);
        sum_step(scratch, first, low, scratch + hypotheses(low));
        for (int j = 0; j < low; ++j)
            sum_out(j == 0 ? table : scratch, first + j, 1, d_order, hypotheses(count - 1 - j),
                    scratch);
        sum_step(scratch, first + low, high, scratch + hypotheses(high));
    }

    /*! out[h] = Σ_q in[q·point_step + h·rest_step] · incoming[tap][q]. May work in place. */
    void sum_out(const Row* in, int tap, std::size_t point_step, std::size_t rest_step,
                 std::size_t count, Row* out) const
    {
        vectorized([=, weights = &d_incoming[tap * d_order], order = d_order] {
            using Vector = float __attribute__((vector_size(sizeof(Row)), may_alias));
            const auto* table = reinterpret_cast<const Vector*>(in);
            const auto* weight = reinterpret_cast<const Vector*>(weights);
            for (std::size_t h = 0; h < count; ++h, table += rest_step) {
                Vector sum = table[0] * weight[0] + table[point_step] * weight[1];
                for (int q = 2; q < order; q += 2)
                    sum += table[q * point_step] * weight[q] +
                           table[(q + 1) * point_step] * weight[q + 1];
                reinterpret_cast<Vector*>(out)[h] = sum;
            }
        });
    }

    /*! Messages are logarithms, relative to point 0. */
    void send(int strip, float damping)
    {
        vectorized([this, strip, damping, order = d_order] {
            for (int j = 0; j < d_channel.tap_count(); ++j) {
                Row* own = &d_messages[(d_channel.edge_index(strip) + j) * order];
                const Row* sums = &d_sums[j * order];
                for (int q = 1; q < order; ++q) {
                    float* total = d_beliefs.changes(d_channel.sources(strip)[j], q);
#pragma omp simd
                    for (int i = 0; i < lanes; ++i) {
                        const float message = fast_log(sums[q].lane[i] / sums[0].lane[i]);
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
        float best = 0;
        for (int q = 1; q < d_order; ++q)
            best = larger(*d_beliefs.values(cell, q), best);
        for (int q = 0; q < d_order; ++q)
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
                mean += weight * d_points[q];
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
            float sums[bits_per_symbol(Modulation::qam64)][2] = {};
            for_each_posterior(symbol, [&](int q, float weight) {
                for (int b = 0; b < bits; ++b)
                    sums[b][q >> (bits - 1 - b) & 1] += weight;
            });
            for (int b = 0; b < bits; ++b)
                soft_bits[symbol * bits + b] = fast_log(sums[b][1] / sums[b][0]);
        }
    }

    const Schedule d_schedule;
    const int d_asked_taps;
    int d_order = 0;
    SparseChannel d_channel;
    Beliefs d_beliefs;
    std::vector<gr_complex> d_points, d_means;
    Buffer<Row> d_likelihoods, d_scratch, d_messages, d_incoming, d_sums;
};

} // namespace

std::unique_ptr<Detector> make_spa_detector(const FrameFormat& frame, Modulation modulation,
                                            const DetectorOptions& options)
{
    return std::make_unique<SpaDetector>(frame, modulation, options);
}

} // namespace gr::otfs_window::kernel
