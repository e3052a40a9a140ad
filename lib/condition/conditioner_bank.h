// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/conditioner.h"

#include <deque>

namespace gr::otfs_window::kernel
{

/*! A Conditioner for each antenna. They hold samples for different times, and this evens that. */
class ConditionerBank
{
public:
    ConditionerBank(const WantedSignal& wanted, int kept_len, int antennas)
        : d_waiting(antennas), d_even(antennas)
    {
        // One antenna's output can lead another's by a piece and all that a conditioner holds.
        const int lead_len =
            piece_len + 2 * (wanted.longest_pulse_len + wanted.steady_len) + 4 * wanted.block_len;
        for (int i = 0; i < antennas; ++i)
            d_conditioners.emplace_back(wanted, kept_len + (antennas > 1 ? lead_len : 0));
    }

    const Conditioner& operator[](int antenna) const { return d_conditioners[antenna]; }

    /*! As Conditioner's, with sink(Span<const ConstSamples>) given as much of every antenna. */
    template <class Sink>
    void process(Span<const ConstSamples> samples, Sink sink)
    {
        if (samples.size() == 1)
            return d_conditioners[0].process(samples[0], [&](ConstSamples out) {
                sink({&out, 1});
            });
        for (std::size_t first = 0; first < samples[0].size(); first += piece_len) {
            const std::size_t count = std::min<std::size_t>(piece_len, samples[0].size() - first);
            // A piece gives one output at most, which stays until the next. Mostly they are even.
            bool even = true;
            for (std::size_t i = 0; i < samples.size(); ++i) {
                d_even[i] = {};
                d_conditioners[i].process(samples[i].subspan(first, count),
                                          [&](ConstSamples out) { d_even[i] = out; });
                even = even && d_waiting[i].empty() && d_even[i].size() == d_even[0].size();
            }
            for (std::size_t i = 0; !even && i < samples.size(); ++i)
                Keeper{d_waiting[i]}(d_even[i]);
            even ? sink(d_even) : release(sink);
        }
    }

    template <class Sink>
    void finish(Sink sink)
    {
        for (std::size_t i = 0; i < d_conditioners.size(); ++i)
            d_conditioners[i].finish(Keeper{d_waiting[i]});
        release(sink);
    }

    void restart(int64_t first_sample)
    {
        for (Conditioner& conditioner : d_conditioners)
            conditioner.restart(first_sample);
    }

    /*! Summed over the antennas. */
    Conditioner::Totals totals() const
    {
        Conditioner::Totals sum;
        for (const Conditioner& conditioner : d_conditioners) {
            sum.bad_samples += conditioner.totals().bad_samples;
            sum.pulses += conditioner.totals().pulses;
            sum.blanked_samples += conditioner.totals().blanked_samples;
            sum.notched_samples += conditioner.totals().notched_samples;
        }
        return sum;
    }

private:
    static constexpr int piece_len = Conditioner::largest_piece;

    struct Keeper {
        Buffer<gr_complex>& kept;
        void operator()(ConstSamples out) const { kept.insert(kept.end(), out.begin(), out.end()); }
    };

    template <class Sink>
    void release(Sink& sink)
    {
        std::size_t count = d_waiting[0].size();
        for (const Buffer<gr_complex>& waiting : d_waiting)
            count = std::min(count, waiting.size());
        for (std::size_t i = 0; i < d_waiting.size(); ++i)
            d_even[i] = ConstSamples(d_waiting[i]).first(count);
        sink(d_even);
        for (Buffer<gr_complex>& waiting : d_waiting)
            waiting.erase(waiting.begin(), waiting.begin() + std::ptrdiff_t(count));
    }

    std::deque<Conditioner> d_conditioners;
    std::vector<Buffer<gr_complex>> d_waiting;
    std::vector<ConstSamples> d_even;
};

} // namespace gr::otfs_window::kernel
