// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/bursts.h>

#include "blocks/antenna_ports.h"
#include "blocks/frame_block.h"
#include "blocks/frame_number_tags.h"
#include "blocks/sample_clock.h"
#include "sync/burst_finder.h"
#include "sync/wanted_frames.h"

#include <utility>

namespace gr::otfs_window
{
namespace
{

/*! The value of the latest tag of one key, for samples that are asked about in order. */
class TagHistory
{
public:
    void add(const gr::tag_t& tag) { d_coming.push_back(tag); }
    /*! The latest tag at or before `sample`, if there has been one. */
    const std::optional<gr::tag_t>& at(int64_t sample)
    {
        for (; !d_coming.empty() && int64_t(d_coming.front().offset) <= sample;
             d_coming.pop_front())
            d_latest = d_coming.front();
        return d_latest;
    }

private:
    std::deque<gr::tag_t> d_coming;
    std::optional<gr::tag_t> d_latest;
};

class frame_synchronizer_impl final : public frame_synchronizer, public guarded_block<>
{
public:
    frame_synchronizer_impl(const kernel::FrameBurst& burst,
                            const FrameSynchronizerOptions& options)
        : gr::block("frame_synchronizer", antenna_ports(options.antennas),
                    antenna_ports(options.antennas)),
          d_burst(burst), d_antennas(options.antennas), d_tracking(options.tracking),
          d_conditioning(options.conditioning),
          d_max_offset_hz(options.max_carrier_offset_hz.value_or(
              kernel::default_max_carrier_offset_hz(burst.air))),
          d_frames_len(burst.frame_count * burst.frame.frame_len()),
          d_frames(d_antennas * d_frames_len)
    {
        kernel::require_searchable_offset(d_max_offset_hz, burst.air);
        require(d_tracking != Tracking::pilot || burst.frame.pilot() != Pilot::none,
                "tracking 'pilot' needs a frame with a pilot");
        if (d_tracking != Tracking::preamble && burst.frame.pilot() != Pilot::none)
            require_range(
                "doppler_bins", burst.frame.doppler_bins(), 4, FrameFormat::largest_doppler_bins,
                "pilots give the carrier from symbol to symbol; or use tracking 'preamble'");
        set_tx_window(options.tx_window);
        on_start();
        set_tag_propagation_policy(TPP_DONT);
        // Room for a burst lets the search go on while the detector works.
        for (int port = 0; port < d_antennas; ++port)
            set_min_output_buffer(port, long(d_frames_len) + 1);
    }

    void set_tx_window(const std::optional<Window>& window) override
    {
        if (window)
            window->require_fits(d_burst.frame);
        auto tracker = d_finder ? make_tracker(window) : nullptr;
        const gr::thread::scoped_lock lock(d_setlock);
        if (d_finder) {
            d_finder->aligner().set_tracker(std::move(tracker));
            condition_for(window);
        }
        // An earlier window's tag must be withdrawn, by the tag of a rectangular one.
        if (window || d_tx_window) {
            d_tx_window = window.value_or(Window(d_burst.frame));
            const ConstSamples values = d_tx_window->values();
            d_given_window = pmt::init_c32vector(values.size(), values.data());
        }
    }

    double sample_rate_hz() const override { return d_burst.air.sample_rate_hz(); }

    FrameSynchronizerCounters counters() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        const kernel::BurstFinder::Counts& counts = d_finder->counts();
        return {counts.samples,        counts.bad_samples, counts.preambles,
                counts.dropped_bursts, counts.bursts,      counts.bursts * d_burst.frame_count,
                counts.missed_frames,  counts.pulses,      counts.blanked_samples,
                counts.notched_samples};
    }

    std::optional<BurstMeasurement> last_burst() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return d_last_burst;
    }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(),
                  d_searching && !scheduler::an_input_is_spent(*this) ? 1 : 0);
    }

private:
    std::unique_ptr<kernel::FrameTracker> make_tracker(const std::optional<Window>& window) const
    {
        if (d_tracking == Tracking::preamble)
            return nullptr;
        return kernel::make_frame_tracker(d_burst.air, window.value_or(Window(d_burst.frame)));
    }

    void condition_for(const std::optional<Window>& window)
    {
        if (d_conditioning)
            d_finder->condition_for(kernel::wanted_frames(
                d_burst.air, window.value_or(Window(d_burst.frame)), d_max_offset_hz));
    }

    void on_start() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_finder.emplace(d_burst, make_tracker(d_tx_window), d_tracking == Tracking::automatic,
                         d_max_offset_hz, d_antennas);
        condition_for(d_tx_window);
        d_times = d_windows = {};
        d_sent_window = pmt::PMT_NIL;
        d_last_burst.reset();
        d_unsent = {};
        d_searching = true;
        d_ended = false;
    }

    int do_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                gr_vector_void_star& outputs) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        if (d_searching) {
            if (const int count = *std::min_element(available.begin(), available.end()); count > 0)
                take(inputs, count);
            else if (scheduler::an_input_is_spent(*this))
                d_ended = true;
        }
        if (d_unsent.empty()) {
            if (d_ended)
                d_finder->finish();
            const auto found = d_finder->next(d_frames);
            d_searching = !found;
            if (!found)
                return d_ended ? int(WORK_DONE) : 0;
            describe(*found);
            d_unsent = ConstSamples(d_frames).first(d_frames_len);
        }
        const std::size_t count = std::min<std::size_t>(noutput_items, d_unsent.size());
        for (int port = 0; port < d_antennas; ++port)
            std::copy_n(d_unsent.begin() + port * d_frames_len, count,
                        static_cast<gr_complex*>(outputs[port]));
        d_unsent = d_unsent.subspan(count);
        return int(count);
    }

    void take(const gr_vector_const_void_star& inputs, std::size_t available)
    {
        std::vector<ConstSamples> samples;
        samples.reserve(inputs.size());
        for (const void* input : inputs)
            samples.emplace_back(static_cast<const gr_complex*>(input), available);
        const int64_t first = int64_t(d_finder->counts().samples);
        for (TagHistory* history : {&d_times, &d_windows})
            history->at(d_finder->earliest_start());
        const std::size_t count = d_finder->write(samples);
        get_tags_in_window(d_tags, 0, 0, count);
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        for (gr::tag_t& tag : d_tags) {
            tag.offset += first - nitems_read(0);
            if (pmt::eq(tag.key, d_time_key) && RadioTime::from_pmt(tag.value))
                d_times.add(tag);
            else if (pmt::eq(tag.key, d_rate_key))
                d_clock.set_rate(tag.value, *d_logger);
            else if (pmt::eq(tag.key, d_window_key))
                d_windows.add(tag);
        }
        consume_each(int(count));
    }

    void tag_frame(int frame, const pmt::pmt_t& key, const pmt::pmt_t& value)
    {
        for (int port = 0; port < d_antennas; ++port)
            add_item_tag(port, nitems_written(0) + uint64_t(frame) * d_burst.frame.frame_len(), key,
                         value, alias_pmt());
    }

    void describe(const kernel::BurstFinder::Found& found)
    {
        const kernel::AlignedBurst& measures = found.measures;
        const BurstMeasurement burst{
            found.origin + std::lround(measures.start), -10 * std::log10(measures.noise_variance),
            10 * std::log10(measures.power), measures.cycles_per_sample * sample_rate_hz(),
            1e6 * measures.clock_offset};
        d_last_burst = burst;
        tag_frame(0, pmt::mp("sample_start"), pmt::from_long(burst.sample_start));
        tag_frame(0, pmt::mp("snr_db"), pmt::from_double(burst.snr_db));
        tag_frame(0, pmt::mp("level_db"), pmt::from_double(burst.level_db));
        tag_frame(0, pmt::mp("carrier_offset_hz"), pmt::from_double(burst.carrier_offset_hz));
        tag_frame(0, pmt::mp("clock_offset_ppm"), pmt::from_double(burst.clock_offset_ppm));
        if (found.missed_frames > 0)
            tag_frame(0, missed_frames_key(), pmt::from_long(found.missed_frames));
        if (const auto& tag = d_times.at(burst.sample_start)) {
            d_clock.set_time(int64_t(tag->offset), tag->value);
            tag_frame(0, d_time_key, d_clock.time_at(burst.sample_start).to_pmt());
        }
        for (int i = 0; i < d_burst.frame_count; ++i) {
            tag_frame(i, frame_number_key(),
                      pmt::from_long((measures.frame_number + i) % kernel::frame_number_modulus));
            const auto& tag = d_windows.at(burst.sample_start +
                                           (2 * i + 1) * int64_t(d_burst.air.frame_len()) / 2);
            const pmt::pmt_t window = tag ? tag->value : d_given_window;
            if (std::exchange(d_sent_window, window) != window)
                tag_frame(i, d_window_key, window);
        }
    }

    const pmt::pmt_t d_time_key = pmt::mp("rx_time"), d_rate_key = pmt::mp("rx_rate"),
                     d_window_key = pmt::mp("tx_window");
    const kernel::FrameBurst d_burst;
    const int d_antennas;
    const Tracking d_tracking;
    const bool d_conditioning;
    const double d_max_offset_hz;
    std::optional<Window> d_tx_window;
    pmt::pmt_t d_given_window = pmt::PMT_NIL, d_sent_window;
    std::optional<kernel::BurstFinder> d_finder;
    std::optional<BurstMeasurement> d_last_burst;
    std::vector<gr::tag_t> d_tags;
    SampleClock d_clock{sample_rate_hz()};
    TagHistory d_times, d_windows;
    const std::size_t d_frames_len;
    Buffer<gr_complex> d_frames; // of each antenna in turn
    ConstSamples d_unsent;
    bool d_searching = true; // the samples so far hold no further burst
    bool d_ended = false;
};

} // namespace

frame_synchronizer::sptr frame_synchronizer::make(const FrameFormat& frame, int frames_per_burst,
                                                  const FrameSynchronizerOptions& options)
{
    return gnuradio::make_block_sptr<frame_synchronizer_impl>(
        kernel::FrameBurst(frame, frames_per_burst, options.oversampling), options);
}

} // namespace gr::otfs_window
