// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>
#include <gnuradio/otfs_window/kernel/resampler.h>
#include <gnuradio/otfs_window/resampler.h>

#include "blocks/guarded_block.h"
#include "blocks/radio_time.h"
#include "support/full_scale.h"

#include <algorithm>

namespace gr::otfs_window
{
namespace
{

// The stream is cut into pieces that the kernel takes one at a time: bursts, and what is between.
class resampler_impl : public resampler, public guarded_block<>
{
public:
    resampler_impl(double input_rate_hz, double output_rate_hz, const std::string& length_tag,
                   bool clip)
        : block("otfs_resampler", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_length_key(length_tag.empty() ? pmt::PMT_NIL : pmt::mp(length_tag)), d_clip(clip)
    {
        set_tag_propagation_policy(TPP_DONT);
        resampler_impl::set_rates(input_rate_hz, output_rate_hz);
        begin_piece();
    }

    void set_rates(double input_rate_hz, double output_rate_hz) override
    {
        auto next = std::make_unique<Conversion>(input_rate_hz, output_rate_hz);
        const gr::thread::scoped_lock lock(d_setlock);
        d_next = std::move(next);
        set_relative_rate(output_rate_hz / input_rate_hz);
        // At high rates the default buffer holds too little time to ride out a thread switch.
        constexpr double buffered_s = 3e-3;
        set_min_output_buffer(0, long(std::clamp(output_rate_hz * buffered_s, 8192.0, 1e6)));
    }

    void on_start() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        begin_piece();
    }

    void forecast(int, gr_vector_int& required) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        required[0] = d_now->kernel.available() > 0 || scheduler::an_input_is_spent(*this) ? 0 : 1;
    }

    int do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        const bool ended = scheduler::an_input_is_spent(*this);
        if (ended)
            end_piece();
        const ConstSamples in(static_cast<const gr_complex*>(inputs[0]), available[0]);
        const Samples out(static_cast<gr_complex*>(outputs[0]), noutput_items);
        get_tags_in_window(d_tags, 0, 0, in.size());
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        d_next_tag = 0;

        std::size_t taken = 0, written = 0;
        while (true) {
            written += d_now->kernel.read(out.subspan(written));
            if (written == out.size() || taken == in.size())
                break;
            if (d_piece_ended)
                begin_piece();
            taken += take(in.subspan(taken), nitems_read(0) + taken, nitems_written(0) + written);
        }
        if (d_clip)
            kernel::clip_to_full_scale(out.first(written));
        consume_each(int(taken));
        return ended && written == 0 ? int(WORK_DONE) : int(written);
    }

private:
    struct Conversion {
        Conversion(double from_hz, double to_hz)
            : kernel(from_hz, to_hz), input_rate_hz(from_hz), ratio(to_hz / from_hz)
        {
        }
        kernel::Resampler kernel;
        double input_rate_hz, ratio;
    };

    void begin_piece()
    {
        if (d_next)
            d_now = std::move(d_next);
        d_now->kernel.restart();
        d_piece_taken = 0;
        d_piece_len.reset();
        d_piece_ended = d_in_burst = false;
    }

    void end_piece()
    {
        d_now->kernel.finish();
        d_piece_ended = true;
    }

    /*! The length that a tag announces, if it is a usable length tag. */
    std::optional<int64_t> length_in(const tag_t& tag) const
    {
        const double length = pmt::eq(tag.key, d_length_key) ? RadioTime::number_of(tag.value) : 0;
        return length >= 1 && length < 1e15 ? std::optional(int64_t(length)) : std::nullopt;
    }

    bool begins_burst(const tag_t& tag) const
    {
        return (pmt::eq(tag.key, d_start_key) && pmt::is_true(tag.value)) || length_in(tag);
    }

    /*! Takes the tags of the first sample, and samples up to the next tag. \return how many. */
    std::size_t take(ConstSamples in, uint64_t first_item, uint64_t next_output)
    {
        const auto first = d_tags.begin() + d_next_tag;
        const auto last = std::find_if(first, d_tags.end(), [first_item](const tag_t& tag) {
            return tag.offset > first_item;
        });
        const bool begins =
            std::any_of(first, last, [this](const tag_t& tag) { return begins_burst(tag); });
        if ((begins && d_piece_taken > 0) || (d_next && (begins || !d_in_burst))) {
            end_piece();
            return 0;
        }
        d_in_burst |= begins;
        std::for_each(first, last, [&](const tag_t& tag) { forward(tag, next_output); });
        d_next_tag = last - d_tags.begin();

        int64_t count = last == d_tags.end() ? in.size() : last->offset - first_item;
        if (d_piece_len)
            count = std::min(count, *d_piece_len - d_piece_taken);
        count = int64_t(d_now->kernel.write(in.first(count)));
        d_piece_taken += count;
        if (d_piece_taken == d_piece_len)
            end_piece();
        return count;
    }

    /*! For a tag on the next input sample. */
    void forward(const tag_t& tag, uint64_t next_output)
    {
        const kernel::Resampler& core = d_now->kernel;
        std::size_t ahead = core.outputs_before(d_piece_taken);
        pmt::pmt_t value = tag.value;
        if (const std::optional<int64_t> length = length_in(tag)) {
            d_piece_len = length;
            value = pmt::from_long(long(core.outputs_before(*length)));
        } else if (pmt::eq(tag.key, d_end_key) && pmt::is_true(value)) {
            d_piece_len = d_piece_taken + 1;
            ahead = core.outputs_before(*d_piece_len) - 1;
        } else if (pmt::eq(tag.key, d_rate_key) && std::isfinite(RadioTime::number_of(value))) {
            value = pmt::from_double(RadioTime::number_of(value) * d_now->ratio);
        } else if (pmt::eq(tag.key, d_rx_time_key) || pmt::eq(tag.key, d_tx_time_key)) {
            const double lag_s = core.lag_of(ahead, d_piece_taken) / d_now->input_rate_hz;
            if (const std::optional<RadioTime> time = RadioTime::from_pmt(value); time && lag_s > 0)
                value = time->after(lag_s).to_pmt();
        }
        add_item_tag(0, next_output + ahead, tag.key, value, tag.srcid);
    }

    const pmt::pmt_t d_start_key = pmt::mp("tx_sob"), d_end_key = pmt::mp("tx_eob"),
                     d_tx_time_key = pmt::mp("tx_time"), d_rx_time_key = pmt::mp("rx_time"),
                     d_rate_key = pmt::mp("rx_rate"), d_length_key;
    const bool d_clip;
    std::unique_ptr<Conversion> d_now, d_next;
    std::vector<tag_t> d_tags;
    std::ptrdiff_t d_next_tag = 0;
    int64_t d_piece_taken = 0;
    std::optional<int64_t> d_piece_len;
    bool d_piece_ended = false, d_in_burst = false;
};

} // namespace

resampler::sptr resampler::make(double input_rate_hz, double output_rate_hz,
                                const std::string& length_tag, bool clip)
{
    return gnuradio::make_block_sptr<resampler_impl>(input_rate_hz, output_rate_hz, length_tag,
                                                     clip);
}

} // namespace gr::otfs_window
