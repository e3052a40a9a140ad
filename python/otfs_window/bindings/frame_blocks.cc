// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_format.h"
#include "choices.h"

#include <gnuradio/otfs_window/detection.h>
#include <gnuradio/otfs_window/modulators.h>
#include <gnuradio/otfs_window/monitors.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::Side);
OTFS_ENUM_AS_STRING(gr::otfs_window::CsiSource);
OTFS_ENUM_AS_STRING(gr::otfs_window::ChannelEstimatorMethod);

namespace gr::otfs_window::bindings
{
namespace
{

template <class Block, class... Bases>
using FrameBlockClass =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

// A setter waits for the frame in progress, which must not stall Python's other threads.
using WaitsForFrame = py::call_guard<py::gil_scoped_release>;

template <class Block>
void bind_frame_only_block(py::module_& module, const char* name, const char* help)
{
    FrameBlockClass<Block>(module, name, help).def(py::init(&Block::make), "frame"_a);
}

void bind_grid_blocks(py::module_& module)
{
    FrameBlockClass<frame_mapper>(module, "frame_mapper",
                                  "Bits, one to a byte, in; grids with pilot and guard out.")
        .def(py::init(&frame_mapper::make), "frame"_a, "modulation"_a = "qpsk",
             "scramble"_a = true);
    FrameBlockClass<frame_demapper>(
        module, "frame_demapper",
        "Equalised grids [and each one's variance] in; bits [and data symbols] out.\n"
        "bit_format: 'hard' bytes, 'soft' ln(P(1) / P(0)), or 'fec', scaled for gr-fec.")
        .def(py::init(&frame_demapper::make), "frame"_a, "modulation"_a = "qpsk",
             "scramble"_a = true, "bit_format"_a = "hard", "variance"_a = 0.1)
        .def("set_variance", &frame_demapper::set_variance, "variance"_a, WaitsForFrame());

    bind_frame_only_block<isfft_modulator>(module, "isfft_modulator",
                                           "Delay-Doppler grids in; TF grids out. Unitary.");
    bind_frame_only_block<sfft_demodulator>(module, "sfft_demodulator",
                                            "TF grids in; delay-Doppler grids out. Unitary.");
    bind_frame_only_block<multicarrier_modulator>(module, "multicarrier_modulator",
                                                  "TF grids in; samples with prefixes out.");
    bind_frame_only_block<multicarrier_demodulator>(module, "multicarrier_demodulator",
                                                    "Frame-aligned samples in; TF grids out.");
}

void bind_window_blocks(py::module_& module)
{
    FrameBlockClass<tf_window>(module, "tf_window",
                               "Multiplies TF grids by a Window, and tags each change of it.")
        .def(py::init(&tf_window::make), "frame"_a, "window"_a = py::none(), "side"_a = "tx")
        .def("set_window", &tf_window::set_window, "window"_a, WaitsForFrame());
    FrameBlockClass<optimal_tx_window>(
        module, "optimal_tx_window",
        "Applies each frame's MMSE-optimal TX window to TF grids [and gives |U|²].\n"
        "csi: 'perfect' from input 1; 'delayed' or 'latest' from csi_feedback's messages.")
        .def(py::init(&optimal_tx_window::make), "frame"_a, "csi"_a = "perfect",
             "delay_frames"_a = 1);
    bind_frame_only_block<csi_feedback>(module, "csi_feedback",
                                        "Channels in; reports for optimal_tx_window out on 'csi'.");
    FrameBlockClass<window_follower>(module, "_window_follower")
        .def("set_windows", &window_follower::set_windows, "tx"_a = py::none(), "rx"_a = py::none(),
             "The windows to assume where no window block's tags arrive.", WaitsForFrame());
}

/*! Defines a method that ends in DetectorOptions, with its fields as the last arguments. */
template <class Class, class... Arguments>
void def_with_options(Class& block, Arguments&&... arguments)
{
    block.def(std::forward<Arguments>(arguments)..., "iterations"_a = 0, "damping"_a = 0.0,
              "taps"_a = 0, "one_tap"_a = false);
}

/*! The same for a constructor, whose last argument is the number of antennas. */
template <class Class, class... Arguments>
void def_init_with_options(Class& block, Arguments&&... arguments)
{
    block.def(std::forward<Arguments>(arguments)..., "iterations"_a = 0, "damping"_a = 0.0,
              "taps"_a = 0, "one_tap"_a = false, "antennas"_a = 1);
}

template <class Block>
void def_set_detector_method(FrameBlockClass<Block, window_follower>& block)
{
    const auto set_method = [](Block& self, DetectorMethod method, int iterations, float damping,
                               int taps, bool one_tap) {
        self.set_method(method, {iterations, damping, taps, one_tap});
    };
    def_with_options(block, "set_method", set_method, WaitsForFrame(), "method"_a);
}

detector::sptr make_detector_block(const FrameFormat& frame, DetectorMethod method,
                                   Modulation modulation, bool scramble, BitFormat bit_format,
                                   int iterations, float damping, int taps, bool one_tap,
                                   int antennas)
{
    return detector::make_for_antennas(antennas, frame, method, modulation, scramble, bit_format,
                                       {iterations, damping, taps, one_tap});
}

joint_detector::sptr make_joint_block(const FrameFormat& frame, DetectorMethod method,
                                      Modulation modulation, bool scramble, BitFormat bit_format,
                                      int reestimations, std::optional<float> noise_variance,
                                      int iterations, float damping, int taps, bool one_tap,
                                      int antennas)
{
    return joint_detector::make_for_antennas(antennas, frame, method, modulation, scramble,
                                             bit_format, reestimations, noise_variance,
                                             {iterations, damping, taps, one_tap});
}

void bind_detection_blocks(py::module_& module)
{
    FrameBlockClass<channel_estimator, window_follower>(
        module, "channel_estimator",
        ("Received grids in; channels out. method: " + choices_of<ChannelEstimatorMethod>() +
         ".\nnoise_variance: None estimates it in each frame.")
            .c_str())
        .def(py::init([](const FrameFormat& frame, ChannelEstimatorMethod method,
                         std::optional<float> noise_variance, float threshold, int antennas) {
                 return channel_estimator::make_for_antennas(antennas, frame, method,
                                                             noise_variance, threshold);
             }),
             "frame"_a, "method"_a = "subspace", "noise_variance"_a = py::none(),
             "threshold"_a = 3.0, py::kw_only(), "antennas"_a = 1)
        .def("set_method", &channel_estimator::set_method, "method"_a, "threshold"_a = 3.0,
             WaitsForFrame())
        .def("set_noise_variance", &channel_estimator::set_noise_variance, "noise_variance"_a,
             WaitsForFrame());
    FrameBlockClass<mmse_equalizer, window_follower>(
        module, "mmse_equalizer",
        "Received grids and channels in; equalised grids [and each one's variance] out.")
        .def(py::init([](const FrameFormat& frame, bool one_tap, int antennas) {
                 return mmse_equalizer::make_for_antennas(antennas, frame, one_tap);
             }),
             "frame"_a, "one_tap"_a = false, py::kw_only(), "antennas"_a = 1);

    FrameBlockClass<detector, window_follower> plain(
        module, "detector",
        ("Received grids and channels in; bits [and data symbols] out.\nmethod: " +
         choices_of<DetectorMethod>() + ". An option of 0 takes the method's default.")
            .c_str());
    def_init_with_options(plain, py::init(&make_detector_block), "frame"_a, "method"_a = "ep",
                          "modulation"_a = "qpsk", "scramble"_a = true, "bit_format"_a = "hard",
                          py::kw_only());
    def_set_detector_method(plain);

    FrameBlockClass<joint_detector, window_follower> joint(
        module, "joint_detector",
        "Received grids in; bits [, data symbols [and channels]] out. Estimates the channel from\n"
        "the pilot, then again from the soft decisions. Other arguments are detector's.");
    def_init_with_options(joint, py::init(&make_joint_block), "frame"_a, "method"_a = "ep",
                          "modulation"_a = "qpsk", "scramble"_a = true, "bit_format"_a = "hard",
                          py::kw_only(), "reestimations"_a = 1, "noise_variance"_a = py::none());
    def_set_detector_method(joint);
    joint.def("set_noise_variance", &joint_detector::set_noise_variance, "noise_variance"_a,
              WaitsForFrame());

    FrameBlockClass<matched_filter_bound, window_follower>(
        module, "matched_filter_bound",
        "Received grids, channels and sent grids in; bits [and data symbols] out, as if all\n"
        "interference were cancelled.")
        .def(py::init(&matched_filter_bound::make), "frame"_a, "modulation"_a = "qpsk",
             "scramble"_a = true, "bit_format"_a = "hard");
}

py::dict error_counts_of(error_counter& counter)
{
    const ErrorCounts counts = without_gil([&] { return counter.counters(); });
    return py::dict("frames"_a = counts.frames, "frame_errors"_a = counts.frame_errors,
                    "bits"_a = counts.bits, "bit_errors"_a = counts.bit_errors);
}

void bind_frame_blocks(py::module_& module, py::module_&)
{
    bind_grid_blocks(module);
    bind_window_blocks(module);
    bind_detection_blocks(module);
    FrameBlockClass<error_counter>(
        module, "error_counter",
        "Sent and received bits in; [BER [and FER]] out, over history_frames frames (0: all).")
        .def(py::init(py::overload_cast<const FrameFormat&, Modulation, int>(&error_counter::make)),
             "frame"_a, "modulation"_a = "qpsk", "history_frames"_a = 0)
        .def(py::init(py::overload_cast<int, int>(&error_counter::make)), "frame_bits"_a,
             "history_frames"_a = 0)
        .def("counters", &error_counts_of, "This run's frames, frame_errors, bits and bit_errors.")
        .def("reset", &error_counter::reset, WaitsForFrame());
    FrameBlockClass<delay_doppler_view, window_follower>(
        module, "delay_doppler_view",
        "Channels in; the effective delay-Doppler response in dB out, and as PDUs on 'map'.")
        .def(py::init(&delay_doppler_view::make), "frame"_a, "delay_bins"_a = py::none(),
             "floor_db"_a = -60.0);
}

const Section frame_blocks_section(Stage::blocks, bind_frame_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
