// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/bursts.h>
#include <gnuradio/otfs_window/patterns.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::Tracking);

namespace gr::otfs_window::bindings
{
namespace
{

template <class Block>
using BurstBlockClass = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;
using WaitsForBurst = py::call_guard<py::gil_scoped_release>;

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
    BurstBlockClass<burst_framer>(
        module, "burst_framer",
        "Frames from multicarrier_modulator in; tagged bursts for a radio out, within ±1.\n"
        "Each has a preamble, frames_per_burst frames, and a trailer that numbers them.\n"
        "oversampling: samples sent for each sample in. backoff_db: mean power below full scale.\n"
        "lead_in_samples, gap_samples: zeros before and after each burst.")
        .def(py::init(make), "frame"_a, "frames_per_burst"_a = 8, py::kw_only(),
             "oversampling"_a = defaults.oversampling, "backoff_db"_a = defaults.backoff_db,
             "lead_in_samples"_a = defaults.lead_in_samples, "gap_samples"_a = defaults.gap_samples,
             "length_tag"_a = defaults.length_tag)
        .def("set_backoff_db", &burst_framer::set_backoff_db, "backoff_db"_a, WaitsForBurst(),
             "The mean power in dB below full scale, 0 to 100, from the next burst on.")
        .def("sample_rate_hz", &burst_framer::sample_rate_hz, "The rate of the output.")
        .def("burst_len", &burst_framer::burst_len, "Samples in a burst, zeros included.")
        .def("gain", &burst_framer::gain, WaitsForBurst(),
             "The factor by which samples are scaled. Noise of variance N0·gain² gives an SNR of 1 "
             "/ N0.")
        .def("counters", counters,
             "This run's bursts, and attenuated_bursts: those sent lower so as not to clip.");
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
    BurstBlockClass<frame_synchronizer>(
        module, "frame_synchronizer",
        "A radio's samples in; burst_framer's frames out, aligned and tagged with frame_number.\n"
        "frame, frames_per_burst and oversampling must be the sender's.\n"
        "tracking: 'pilot' centres the channel in the frame's range; 'preamble' keeps a channel "
        "that\n"
        "was applied before burst_framer; 'auto' chooses for each burst.\n"
        "conditioning: first blank pulses, notch interferers and balance I and Q.")
        .def(py::init(make), "frame"_a, "frames_per_burst"_a = 8, py::kw_only(),
             "oversampling"_a = 1, "tracking"_a = "auto", "tx_window"_a = py::none(),
             "max_carrier_offset_hz"_a = py::none(), "conditioning"_a = true, "antennas"_a = 1)
        .def("set_tx_window", &frame_synchronizer::set_tx_window, "window"_a, WaitsForBurst(),
             "The sender's window, which is tagged on the output for the estimator and detector.")
        .def("sample_rate_hz", &frame_synchronizer::sample_rate_hz, "The rate of the input.")
        .def("counters", counters,
             "This run's samples, bad_samples, preambles, dropped_bursts, bursts, frames and "
             "missed_frames,\nand the conditioning's pulses, blanked_samples and notched_samples.")
        .def(
            "last_burst", last_burst,
            "The latest burst's sample_start, snr_db (1 / N0), level_db (relative to full scale),\n"
            "carrier_offset_hz and clock_offset_ppm. None before the first.");
}

void bind_pattern_blocks(py::module_& module)
{
    BurstBlockClass<pattern_source>(
        module, "pattern_source",
        "Endless frames of bits that pattern_checker knows, one to a byte.")
        .def(py::init(py::overload_cast<const FrameFormat&, Modulation>(&pattern_source::make)),
             "frame"_a, "modulation"_a = "qpsk")
        .def(py::init(py::overload_cast<int>(&pattern_source::make)), "frame_bits"_a);

    const auto counters = [](pattern_checker& self) {
        const PatternCounts counts = without_gil([&] { return self.counters(); });
        return py::dict("frames"_a = counts.frames, "frame_errors"_a = counts.frame_errors,
                        "bits"_a = counts.bits, "bit_errors"_a = counts.bit_errors,
                        "missed_frames"_a = counts.missed_frames);
    };
    BurstBlockClass<pattern_checker>(
        module, "pattern_checker",
        "pattern_source's bits, as received, in; [BER [and FER]] out, over history_frames frames\n"
        "(0: all). It follows frame_number tags, and so stays aligned after lost bursts.")
        .def(py::init(
                 py::overload_cast<const FrameFormat&, Modulation, int>(&pattern_checker::make)),
             "frame"_a, "modulation"_a = "qpsk", "history_frames"_a = 0)
        .def(py::init(py::overload_cast<int, int>(&pattern_checker::make)), "frame_bits"_a,
             "history_frames"_a = 0)
        .def("counters", counters,
             "This run's frames, frame_errors, bits and bit_errors, and the missed_frames that are "
             "in\n"
             "none of those.")
        .def("reset", &pattern_checker::reset, WaitsForBurst(),
             "Clears the counts and the history.");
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
