// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/bursts.h>

#include "blocks/frame_block.h"
#include "format/frame_burst.h"
#include "support/full_scale.h"
#include "support/require.h"
#include "waveform/subcarriers.h"

#include <cmath>

namespace gr::otfs_window
{
namespace
{

int framed_len(const kernel::FrameBurst& burst, const BurstFramerOptions& options)
{
    require_range("lead_in_samples", options.lead_in_samples, 0, 1e7);
    require_range("gap_samples", options.gap_samples, 0, 1e7);
    return options.lead_in_samples + burst.sample_count() + options.gap_samples;
}

class burst_framer_impl final : public burst_framer, public frame_block
{
public:
    burst_framer_impl(const kernel::FrameBurst& burst, const BurstFramerOptions& options)
        : gr::block("burst_framer", ports<gr_complex>(), ports<gr_complex>()),
          frame_block({burst.frame_count * burst.frame.frame_len()}, {framed_len(burst, options)}),
          d_burst(burst), d_options(options), d_interpolator(burst.frame, burst.air)
    {
        set_backoff_db(options.backoff_db);
    }

    void set_backoff_db(double backoff_db) override
    {
        require_range("backoff_db", backoff_db, 0, 100);
        const gr::thread::scoped_lock lock(d_setlock);
        d_gain = std::pow(10, -backoff_db / 20) / std::sqrt(d_burst.power);
    }

    double sample_rate_hz() const override { return d_burst.air.sample_rate_hz(); }
    int burst_len() const override { return framed_len(d_burst, d_options); }

    double gain() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return d_gain;
    }

    BurstFramerCounters counters() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return d_counters;
    }

private:
    void begin_stream() override { d_counters = {}; }

    void process_frame() override
    {
        const Samples burst = output<gr_complex>(0).subspan(
            d_options.lead_in_samples, d_burst.trailer_start() + d_burst.trailer_len());
        const ConstSamples preamble = d_burst.preamble_samples;
        std::copy(preamble.begin(), preamble.end(), burst.begin());
        for (int i = 0; i < d_burst.frame_count; ++i)
            d_interpolator.convert(
                kernel::row_of(input<gr_complex>(0), i, d_burst.frame.frame_len()),
                kernel::row_of(burst.subspan(preamble.size()), i, d_burst.air.frame_len()));
        d_burst.write_trailer(frame_index() * d_burst.frame_count % kernel::frame_number_modulus,
                              burst.subspan(d_burst.trailer_start()));
        kernel::scale(burst, unclipped_gain(burst), burst);
        place_tags();
        ++d_counters.bursts;
    }

    // Clipping would put an error floor under the very error rates that the chain is to measure.
    float unclipped_gain(ConstSamples burst)
    {
        const float peak = kernel::peak_component(burst);
        require(std::isfinite(peak), "a frame holds NaN or infinity, which no radio can send");
        if (d_gain * peak <= kernel::full_scale)
            return float(d_gain);
        const uint64_t count = ++d_counters.attenuated_bursts;
        if ((count & (count - 1)) == 0)
            d_logger->warn("a burst was sent {:.1f} dB lower so as not to clip ({:d} so far); "
                           "raise backoff_db",
                           20 * std::log10(d_gain * peak / kernel::full_scale), count);
        return kernel::full_scale / peak;
    }

    // The frames' tags stay on their samples, which frame_block's proportional rule would not do.
    void place_tags()
    {
        const uint64_t first = nitems_written(0);
        const uint64_t frames = first + d_options.lead_in_samples + d_burst.preamble.sample_count();
        for (const gr::tag_t& tag : frame_tags())
            add_item_tag(0, frames + tag.offset * d_options.oversampling, tag.key, tag.value,
                         tag.srcid);
        frame_tags().clear();
        if (!d_options.length_tag.empty())
            add_item_tag(0, first, pmt::mp(d_options.length_tag), pmt::from_long(burst_len()));
        add_item_tag(0, first, pmt::mp("tx_sob"), pmt::PMT_T);
        add_item_tag(0, first + burst_len() - 1, pmt::mp("tx_eob"), pmt::PMT_T);
    }

    const kernel::FrameBurst d_burst;
    const BurstFramerOptions d_options;
    kernel::FftSizeChanger d_interpolator;
    double d_gain = 1;
    BurstFramerCounters d_counters;
};

} // namespace

burst_framer::sptr burst_framer::make(const FrameFormat& frame, int frames_per_burst,
                                      const BurstFramerOptions& options)
{
    return gnuradio::make_block_sptr<burst_framer_impl>(
        kernel::FrameBurst(frame, frames_per_burst, options.oversampling), options);
}

} // namespace gr::otfs_window
