// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/otfs_window/bursts.h>
#include <gnuradio/otfs_window/patterns.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::Tracking);

namespace gr::otfs_window::bindings
{
namespace
{

void bind_burst_framer(py::module_& module)
{
    const auto make = [](const FrameFormat& frame, int frames_per_burst, int oversampling,
                         double backoff_db, int lead_in_samples, int gap_samples,
                         const std::string& length_tag) {
        return burst_framer::make(
            frame, frames_per_burst,
            {oversampling, backoff_db, lead_in_samples, gap_samples, length_tag});
    };
    const auto counters = [](burst_framer& self) {
        const BurstFramerCounters counts = without_gil([&] { return self.counters(); });
        return py::dict("bursts"_a = counts.bursts,
                        "attenuated_bursts"_a = counts.attenuated_bursts);
    };
    const BurstFramerOptions defaults;
    BlockClass<burst_framer>(module, "burst_framer", R"(
A block that turns frames into tagged bursts for a radio, with I and Q within ±1.

The input takes frames of `frame.frame_len` complex samples from `multicarrier_modulator`. Each
burst has a preamble, `frames_per_burst` frames and a trailer that numbers them, and is tagged
with `tx_sob`, `tx_eob` and its length. Frames left over at the end are dropped.

- `oversampling`: The samples sent for each sample in. Above 1 it needs the prefix 'cp'.
- `backoff_db`: The mean power below full scale, in dB.
- `lead_in_samples`, `gap_samples`: The zeros before and after each burst.
- `length_tag`: The key of the length tag, or an empty string for none.
)")
        .def(py::init(make), "frame"_a, "frames_per_burst"_a = 8, py::kw_only(),
             "oversampling"_a = defaults.oversampling, "backoff_db"_a = defaults.backoff_db,
             "lead_in_samples"_a = defaults.lead_in_samples, "gap_samples"_a = defaults.gap_samples,
             "length_tag"_a = defaults.length_tag)
        .def("set_backoff_db", &burst_framer::set_backoff_db, "backoff_db"_a, WaitsForWork(),
             "Set the mean power in dB below full scale, from 0 to 100, from the next burst.")
        .def("sample_rate_hz", &burst_framer::sample_rate_hz,
             "Return the output's sample rate in Hz.")
        .def("burst_len", &burst_framer::burst_len,
             "Return the samples in a burst, zeros included.")
        .def("gain", &burst_framer::gain, WaitsForWork(),
             "Return the factor that scales the samples. Noise of variance N0·gain² gives an SNR "
             "of 1 / N0.")
        .def("counters", counters,
             "Return this run's `bursts`, and the `attenuated_bursts` that were sent lower so as "
             "not to clip.");
}

void bind_frame_synchronizer(py::module_& module)
{
    const auto make = [](const FrameFormat& frame, int frames_per_burst, int oversampling,
                         Tracking tracking, const std::optional<Window>& tx_window,
                         std::optional<double> max_carrier_offset_hz, bool conditioning,
                         int antennas) {
        return frame_synchronizer::make(
            frame, frames_per_burst,
            {oversampling, tracking, tx_window, max_carrier_offset_hz, conditioning, antennas});
    };
    const auto counters = [](frame_synchronizer& self) {
        const FrameSynchronizerCounters counts = without_gil([&] { return self.counters(); });
        return py::dict("samples"_a = counts.samples, "bad_samples"_a = counts.bad_samples,
                        "preambles"_a = counts.preambles,
                        "dropped_bursts"_a = counts.dropped_bursts, "bursts"_a = counts.bursts,
                        "frames"_a = counts.frames, "missed_frames"_a = counts.missed_frames,
                        "pulses"_a = counts.pulses, "blanked_samples"_a = counts.blanked_samples,
                        "notched_samples"_a = counts.notched_samples);
    };
    const auto last_burst = [](frame_synchronizer& self) -> std::optional<py::dict> {
        const auto burst = without_gil([&] { return self.last_burst(); });
        if (!burst)
            return {};
        return py::dict("sample_start"_a = burst->sample_start, "snr_db"_a = burst->snr_db,
                        "level_db"_a = burst->level_db,
                        "carrier_offset_hz"_a = burst->carrier_offset_hz,
                        "clock_offset_ppm"_a = burst->clock_offset_ppm);
    };
    BlockClass<frame_synchronizer>(module, "frame_synchronizer", R"(
A block that finds the bursts of `burst_framer` in a radio's samples, and gives aligned frames.

It removes each burst's delay, level, and carrier and clock offsets, and passes on whole bursts
only. Each frame of `frame.frame_len` complex samples is tagged with its `frame_number`, modulo
65,536.

- `frame`, `frames_per_burst`, `oversampling`: These must be the sender's.
- `tracking`: 'pilot' centres the channel in the frame's range. 'preamble' keeps a channel that
  was applied before `burst_framer` as it was. 'auto' chooses for each burst.
- `tx_window`: The sender's `Window`, if it has one.
- `max_carrier_offset_hz`: The largest offset sought, in Hz. None is 4 subcarrier spacings. The
  limit is 1/16 of the sample rate.
- `conditioning`: Whether first to blank pulses, notch interferers and balance I and Q.
- `antennas`: The number of inputs and of outputs, from 1 to 4.
)")
        .def(py::init(make), "frame"_a, "frames_per_burst"_a = 8, py::kw_only(),
             "oversampling"_a = 1, "tracking"_a = "auto", "tx_window"_a = py::none(),
             "max_carrier_offset_hz"_a = py::none(), "conditioning"_a = true, "antennas"_a = 1)
        .def("set_tx_window", &frame_synchronizer::set_tx_window, "window"_a, WaitsForWork(),
             "Set the sender's window, which is tagged on the output for the estimator and the "
             "detector.")
        .def("sample_rate_hz", &frame_synchronizer::sample_rate_hz,
             "Return the input's sample rate in Hz.")
        .def("counters", counters, R"(
Return this run's counts as a dictionary.

- `samples`, `bad_samples`: The samples in, and those that were NaN, infinite or above 1e9.
- `preambles`: The preambles found. Once the stream has ended, each has given one of the
  `bursts` that were passed on, or one of the `dropped_bursts`.
- `frames`, `missed_frames`: The frames passed on, and the frame numbers skipped between them.
- `pulses`, `blanked_samples`, `notched_samples`: What the conditioning removed.
)")
        .def("last_burst", last_burst, R"(
Return a dictionary of what was measured on the latest burst, or None before the first.

- `sample_start`: The input sample at which its first frame began.
- `snr_db`: 1 / N0 at the preamble, in dB.
- `level_db`: The preamble's power relative to full scale, in dB.
- `carrier_offset_hz`, `clock_offset_ppm`: The offsets that were removed. A positive clock
  offset means that the receiver samples too fast.
)");
}

void bind_pattern_blocks(py::module_& module)
{
    BlockClass<pattern_source>(module, "pattern_source", R"(
A source of endless frames of pseudo-random bits, one to a byte, that `pattern_checker` knows.

Give the frame format and the modulation, or else `frame_bits`, the bits in each frame.
)")
        .def(py::init(py::overload_cast<const FrameFormat&, Modulation>(&pattern_source::make)),
             "frame"_a, "modulation"_a = "qpsk")
        .def(py::init(py::overload_cast<int>(&pattern_source::make)), "frame_bits"_a);

    const auto counters = [](pattern_checker& self) {
        const PatternCounts counts = without_gil([&] { return self.counters(); });
        return py::dict("frames"_a = counts.frames, "frame_errors"_a = counts.frame_errors,
                        "bits"_a = counts.bits, "bit_errors"_a = counts.bit_errors,
                        "missed_frames"_a = counts.missed_frames);
    };
    BlockClass<pattern_checker>(module, "pattern_checker", R"(
A block that counts the errors in the bits of `pattern_source`, with no wire between the ends.

The input takes the received bits, one to a byte. The block follows `frame_number` tags, and so
stays aligned after lost bursts. Two optional float outputs give the bit and frame error rates
once a frame, over the last `history_frames` frames, or over all of them if that is 0.
)")
        .def(py::init(
                 py::overload_cast<const FrameFormat&, Modulation, int>(&pattern_checker::make)),
             "frame"_a, "modulation"_a = "qpsk", "history_frames"_a = 0)
        .def(py::init(py::overload_cast<int, int>(&pattern_checker::make)), "frame_bits"_a,
             "history_frames"_a = 0)
        .def("counters", counters, R"(
Return this run's `frames`, `frame_errors`, `bits` and `bit_errors` as a dictionary.

Its `missed_frames` were lost with their bursts, and are in none of the other counts.
)")
        .def("reset", &pattern_checker::reset, WaitsForWork(), "Clear the counts and the history.");
}

void bind_bursts(py::module_& module, py::module_&)
{
    bind_burst_framer(module);
    bind_frame_synchronizer(module);
    bind_pattern_blocks(module);
}

const Section bursts_section(Stage::blocks, bind_bursts);

} // namespace
} // namespace gr::otfs_window::bindings
