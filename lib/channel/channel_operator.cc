// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_operator.h>

#include "channel/wrapped_samples.h"
#include "support/require.h"
#include "waveform/subcarriers.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

class ChannelOperator::Model
{
public:
    explicit Model(const FrameFormat& format)
        : frame(format), d_rows(format.doppler_bins()), d_columns(format.delay_bins()),
          d_polynomials(format)
    {
    }
    virtual ~Model() = default;
    virtual void set_channel(const ChannelState& channel) = 0;
    virtual std::size_t part_len() const = 0;
    virtual void apply(std::size_t first_cell, ConstSamples sent, Samples received) = 0;
    virtual void apply_adjoint(std::size_t first_cell, ConstSamples received, Samples sent) = 0;
    virtual void correlate(ConstSamples sent, ConstSamples received, ChannelState& gradient) = 0;

    void require_grids(ConstSamples first, ConstSamples second) const
    {
        require_size("the TF grid", first.size(), frame.cell_count());
        require_size("the TF grid", second.size(), frame.cell_count());
    }

    void require_part(std::size_t first_cell, ConstSamples first, ConstSamples second) const
    {
        require(has_channel, "set a channel before applying it");
        require(first_cell < std::size_t(frame.cell_count()) && first_cell % part_len() == 0,
                "first_cell must be a multiple of part_len within the grid");
        require_size("the part", first.size(), part_len());
        require_size("the part", second.size(), part_len());
    }

    const FrameFormat frame;
    bool has_channel = false;

protected:
    const int d_rows, d_columns;
    const SymbolPolynomials d_polynomials;
};

/*! With a cyclic prefix on each symbol, a term is a product in frequency and one in time. */
class ChannelOperator::SubcarrierModel : public Model
{
public:
    explicit SubcarrierModel(const FrameFormat& format)
        : Model(format), d_size(format.fft_size()), d_batch_rows(symbols_in_cache(format)),
          d_to_time(d_batch_rows, d_size, BatchFft::each_row, BatchFft::inverse),
          d_to_frequency(d_batch_rows, d_size, BatchFft::each_row, BatchFft::forward),
          d_occupied(d_batch_rows * d_size), d_bins(d_occupied.size()), d_time(d_bins.size()),
          d_shaped(d_bins.size())
    {
        for (int p = 1; p < format.channel_terms(); ++p) {
            Buffer<float>& shape = d_shapes.emplace_back(d_bins.size());
            for (std::size_t i = 0; i < shape.size(); ++i)
                shape[i] = d_polynomials.row(p)[i % d_size] / d_size;
        }
    }

    void set_channel(const ChannelState& channel) override { d_channel = &channel; }

    std::size_t part_len() const override { return d_batch_rows * d_columns; }

    void apply(std::size_t first, ConstSamples sent, Samples received) override
    {
        if (d_shapes.empty())
            return multiply(d_channel->term(0).subspan(first), sent, received);
        for (int p = 1; p < frame.channel_terms(); ++p) {
            for_each_side([&](int cell, int bin, int count) {
                multiply(d_channel->term(p).subspan(first + cell), sent.subspan(cell),
                         {&d_occupied[bin], std::size_t(count)});
            });
            d_to_time.execute(d_occupied.data(), d_time.data());
            (p == 1 ? weigh : add_weighted)(d_time, d_shapes[p - 1], d_shaped);
        }
        d_to_frequency.execute(d_shaped.data(), d_bins.data());
        for_each_side([&](int cell, int bin, int count) {
            std::copy_n(&d_bins[bin], count, &received[cell]);
        });
        add_product(d_channel->term(0).subspan(first), sent, received);
    }

    void apply_adjoint(std::size_t first, ConstSamples received, Samples sent) override
    {
        multiply_conjugate(d_channel->term(0).subspan(first), received, sent);
        for_each_shaped(received, [&](int p, int cell, ConstSamples shaped) {
            add_conjugate_product(d_channel->term(p).subspan(first + cell), shaped,
                                  sent.subspan(cell, shaped.size()));
        });
    }

    void correlate(ConstSamples sent, ConstSamples received, ChannelState& gradient) override
    {
        multiply_conjugate(sent, received, gradient.term(0));
        for (std::size_t first = 0; first < sent.size(); first += part_len()) {
            for_each_shaped(received.subspan(first), [&](int p, int cell, ConstSamples shaped) {
                multiply_conjugate(sent.subspan(first + cell), shaped,
                                   gradient.term(p).subspan(first + cell, shaped.size()));
            });
        }
    }

private:
    /*! Calls use(cell, bin, count) for each run of occupied bins in a part. */
    template <class Use>
    void for_each_side(Use use) const
    {
        if (d_size == d_columns)
            return use(0, 0, d_batch_rows * d_columns);
        const int negative = d_columns / 2, rest = d_columns - negative;
        for (int row = 0; row < d_batch_rows; ++row) {
            const int cell = row * d_columns;
            use(cell, row * d_size, rest);
            if (negative > 0)
                use(cell + rest, (row + 1) * d_size - negative, negative);
        }
    }

    /*! Calls use(p, cell, values) with the spectrum of φ_p times a part of the received signal. */
    template <class Use>
    void for_each_shaped(ConstSamples received, Use use)
    {
        if (d_shapes.empty())
            return;
        for_each_side([&](int cell, int bin, int count) {
            std::copy_n(&received[cell], count, &d_occupied[bin]);
        });
        d_to_time.execute(d_occupied.data(), d_time.data());
        for (int p = 1; p < frame.channel_terms(); ++p) {
            weigh(d_time, d_shapes[p - 1], d_shaped);
            d_to_frequency.execute(d_shaped.data(), d_bins.data());
            for_each_side([&](int cell, int bin, int count) {
                use(p, cell, ConstSamples(&d_bins[bin], count));
            });
        }
    }

    const int d_size, d_batch_rows;
    BatchFft d_to_time, d_to_frequency;
    Buffer<gr_complex> d_occupied, d_bins, d_time, d_shaped;
    std::vector<Buffer<float>> d_shapes;
    const ChannelState* d_channel = nullptr;
};

/*! The other prefixes: taps in time, which may reach across symbols. */
class ChannelOperator::TapModel : public Model
{
public:
    explicit TapModel(const FrameFormat& format)
        : Model(format), d_taps(format),
          d_to_time(d_rows, d_columns, BatchFft::each_row, BatchFft::inverse),
          d_to_frequency(d_rows, d_columns, BatchFft::each_row, BatchFft::forward),
          d_sent(format.cell_count()), d_received(d_sent.size()), d_responses(d_sent.size())
    {
    }

    void set_channel(const ChannelState& channel) override { d_taps.set_channel(channel); }

    std::size_t part_len() const override { return frame.cell_count(); }

    void apply(std::size_t, ConstSamples sent, Samples received) override
    {
        d_to_time.execute(sent.data(), d_sent.data());
        std::fill(d_received.begin(), d_received.end(), 0);
        for_each_run([&](int n, int l, int t, Samples source, Samples sink) {
            add_product(d_taps.gain(n, l).subspan(t), source, sink);
        });
        d_to_frequency.execute(d_received.data(), received.data());
        scale(received, 1.f / d_columns, received);
    }

    void apply_adjoint(std::size_t, ConstSamples received, Samples sent) override
    {
        d_to_time.execute(received.data(), d_received.data());
        std::fill(d_sent.begin(), d_sent.end(), 0);
        for_each_run([&](int n, int l, int t, Samples source, Samples sink) {
            add_conjugate_product(d_taps.gain(n, l).subspan(t), sink, source);
        });
        d_to_frequency.execute(d_sent.data(), sent.data());
        scale(sent, 1.f / d_columns, sent);
    }

    void correlate(ConstSamples sent, ConstSamples received, ChannelState& gradient) override
    {
        d_to_time.execute(sent.data(), d_sent.data());
        d_to_time.execute(received.data(), d_received.data());
        for (int p = 0; p < frame.channel_terms(); ++p) {
            std::fill(d_responses.begin(), d_responses.end(), 0);
            for_each_run([&](int n, int l, int t, Samples source, Samples sink) {
                const WrappedSamples when =
                    t < l ? wrapped_samples(frame, n) : WrappedSamples{n, t};
                const float* shape = d_polynomials.row(p).data() + when.first_time;
                gr_complex sum = 0;
                for (std::size_t i = 0; i < sink.size(); ++i)
                    sum += shape[i] * std::conj(source[i]) * sink[i];
                d_responses[when.symbol * d_columns + l] += sum / (float(d_columns) * d_columns);
            });
            d_to_frequency.execute(d_responses.data(), gradient.term(p).data());
        }
    }

private:
    /*! Calls use(n, l, t, sent samples, received samples) for each run that a tap joins. */
    template <class Use>
    void for_each_run(Use use)
    {
        for (int n = 0; n < d_rows; ++n) {
            const Samples sink = row_of(d_received, n, d_columns);
            for (int l = 0; l < d_taps.tap_count(); ++l) {
                use(n, l, l, row_of(d_sent, n, d_columns).first(d_columns - l), sink.subspan(l));
                const Samples before = row_of(d_sent, d_taps.source_symbol(n, 0, l), d_columns);
                if (l > 0)
                    use(n, l, 0, before.subspan(d_columns - l), sink.first(l));
            }
        }
    }

    DelayTaps d_taps;
    BatchFft d_to_time, d_to_frequency;
    Buffer<gr_complex> d_sent, d_received, d_responses;
};

ChannelOperator::ChannelOperator(const FrameFormat& frame)
    : d_model(frame.prefix() == Prefix::cp ? static_cast<Model*>(new SubcarrierModel(frame))
                                           : new TapModel(frame),
              [](Model* model) { delete model; })
{
}

void ChannelOperator::set_channel(const ChannelState& channel)
{
    require(channel.frame() == d_model->frame,
            "the channel state was made for another frame format");
    d_model->set_channel(channel);
    d_model->has_channel = true;
}

std::size_t ChannelOperator::part_len() const { return d_model->part_len(); }

void ChannelOperator::apply(ConstSamples sent, Samples received)
{
    d_model->require_grids(sent, received);
    for (std::size_t first = 0, length = part_len(); first < sent.size(); first += length)
        apply_to_part(first, sent.subspan(first, length), received.subspan(first, length));
}

void ChannelOperator::apply_adjoint(ConstSamples received, Samples sent)
{
    d_model->require_grids(sent, received);
    for (std::size_t first = 0, length = part_len(); first < sent.size(); first += length)
        apply_adjoint_to_part(first, received.subspan(first, length), sent.subspan(first, length));
}

void ChannelOperator::apply_to_part(std::size_t first_cell, ConstSamples sent, Samples received)
{
    d_model->require_part(first_cell, sent, received);
    d_model->apply(first_cell, sent, received);
}

void ChannelOperator::apply_adjoint_to_part(std::size_t first_cell, ConstSamples received,
                                            Samples sent)
{
    d_model->require_part(first_cell, sent, received);
    d_model->apply_adjoint(first_cell, received, sent);
}

void ChannelOperator::correlate(ConstSamples sent, ConstSamples received, ChannelState& gradient)
{
    d_model->require_grids(sent, received);
    require(gradient.frame() == d_model->frame, "the gradient was made for another frame format");
    d_model->correlate(sent, received, gradient);
}

} // namespace gr::otfs_window::kernel
