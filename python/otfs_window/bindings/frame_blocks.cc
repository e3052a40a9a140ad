// SPDX-License-Identifier: GPL-3.0-or-later
#include "bit_format.h"
#include "block_class.h"
#include "method_help.h"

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

template <class Block>
void bind_frame_only_block(py::module_& module, const char* name, const char* help)
{
    BlockClass<Block>(module, name, help).def(py::init(&Block::make), "frame"_a);
}

void bind_grid_blocks(py::module_& module)
{
    BlockClass<frame_mapper>(module, "frame_mapper", R"(
A block that places bits on the delay-Doppler grid, with the frame's pilot and guard.

For each frame it takes `data_cell_count` times `bits_per_symbol` bits, one to a byte, and gives
N·M complex cells, with cell (k, l) at k·M + l. With `scramble`, the bits are first scrambled by
a sequence that starts again in each frame.
)")
        .def(py::init(&frame_mapper::make), "frame"_a, "modulation"_a = "qpsk",
             "scramble"_a = true);
    BlockClass<frame_demapper>(module, "frame_demapper", R"(
A block that reads the bits from equalised grids: the inverse of `frame_mapper`.

Input 0 takes N·M complex cells a frame. The optional input 1 takes one float a frame, their
error variance, in place of `variance`. Output 0 gives the bits, and the optional output 1 the
data symbols.

- `bit_format`: 'hard' gives bytes of 0 or 1, and 'soft' gives floats ln(P(1) / P(0)). 'fec'
  gives those divided by 4 and clipped to ±2, as gr-fec's decoders expect.
)")
        .def(py::init(&frame_demapper::make), "frame"_a, "modulation"_a = "qpsk",
             "scramble"_a = true, "bit_format"_a = "hard", "variance"_a = 0.1)
        .def("set_variance", &frame_demapper::set_variance, "variance"_a, WaitsForWork(),
             "Set the cells' error variance, relative to a symbol's unit energy, from the next "
             "frame.");

    bind_frame_only_block<isfft_modulator>(module, "isfft_modulator",
                                           "A block that turns delay-Doppler grids into TF grids, "
                                           "of N·M complex cells each. It is unitary.");
    bind_frame_only_block<sfft_demodulator>(module, "sfft_demodulator",
                                            "A block that turns TF grids into delay-Doppler grids, "
                                            "of N·M complex cells each. It is unitary.");
    bind_frame_only_block<multicarrier_modulator>(
        module, "multicarrier_modulator",
        "A block that turns each TF grid of N·M cells into `frame.frame_len` samples, prefixes "
        "included.");
    bind_frame_only_block<multicarrier_demodulator>(module, "multicarrier_demodulator", R"(
A block that turns each `frame.frame_len` samples into a TF grid of N·M cells.

It does not synchronise, so the stream must start at a frame's first sample.
)");
}

void bind_window_blocks(py::module_& module)
{
    BlockClass<tf_window>(module, "tf_window", R"(
A block that multiplies each TF grid of N·M cells by a `Window`. None is rectangular.

`side` is 'tx' or 'rx'. The block tags its first frame, and each change, with `tx_window` or
`rx_window`, which estimators and detectors follow.
)")
        .def(py::init(&tf_window::make), "frame"_a, "window"_a = py::none(), "side"_a = "tx")
        .def("set_window", &tf_window::set_window, "window"_a, WaitsForWork(),
             "Change the `Window` from the next frame. None is rectangular.");
    BlockClass<optimal_tx_window>(module, "optimal_tx_window", R"(
A block that multiplies each TF grid by the TX window that minimises the MMSE detector's error.

Input 0 and output 0 carry N·M complex cells a frame, and the optional output 1 gives |U|².
Until the block knows a channel, the window is rectangular.

- `csi`: 'perfect' takes each frame's channel from input 1. The other two take the messages of
  `csi_feedback` on the port `csi`: 'delayed' waits for the report on the frame `delay_frames`
  before, so that runs repeat exactly, and 'latest' uses the newest without waiting.
)")
        .def(py::init(&optimal_tx_window::make), "frame"_a, "csi"_a = "perfect",
             "delay_frames"_a = 1);
    bind_frame_only_block<csi_feedback>(module, "csi_feedback", R"(
A block that sends each frame's channel back to `optimal_tx_window`, since streams cannot loop.

It takes `frame.channel_len` complex values a frame, and gives them as a PDU on the port `csi`.
)");
    BlockClass<window_follower>(module, "_window_follower")
        .def("set_windows", &window_follower::set_windows, "tx"_a = py::none(), "rx"_a = py::none(),
             "Set the TX and RX `Window` to assume where no window block's tags arrive. None is "
             "rectangular.",
             WaitsForWork());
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
void def_set_detector_method(BlockClass<Block, window_follower>& block)
{
    const auto set_method = [](Block& self, DetectorMethod method, int iterations, float damping,
                               int taps, bool one_tap) {
        self.set_method(method, {iterations, damping, taps, one_tap});
    };
    def_with_options(block, "set_method", set_method, WaitsForWork(),
                     "Change the detector and its options, from the next frame.", "method"_a);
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
    BlockClass<channel_estimator, window_follower>(module, "channel_estimator",
                                                   (R"(
A block that estimates each frame's channel from its pilot.

For each of the `antennas`, an input takes the received delay-Doppler grid of N·M complex cells,
after the RX window, and an output gives `frame.channel_len` values.

- `noise_variance`: N0, or None to estimate it in each frame.
- `threshold`: The threshold estimator's, in units of √N0.
)" + estimator_method_help())
                                                       .c_str())
        .def(py::init([](const FrameFormat& frame, ChannelEstimatorMethod method,
                         std::optional<float> noise_variance, float threshold, int antennas) {
                 return channel_estimator::make_for_antennas(antennas, frame, method,
                                                             noise_variance, threshold);
             }),
             "frame"_a, "method"_a = "subspace", "noise_variance"_a = py::none(),
             "threshold"_a = 3.0, py::kw_only(), "antennas"_a = 1)
        .def("set_method", &channel_estimator::set_method, "method"_a, "threshold"_a = 3.0,
             WaitsForWork(), "Change the estimator and its threshold, from the next frame.")
        .def("set_noise_variance", &channel_estimator::set_noise_variance, "noise_variance"_a,
             WaitsForWork(), "Set N0, or give None to estimate it in each frame.");
    BlockClass<mmse_equalizer, window_follower>(module, "mmse_equalizer", R"(
A block that equalises received delay-Doppler grids by MMSE, scaled to unit gain.

The inputs take a grid of N·M complex cells for each of the `antennas`, and then a channel of
`frame.channel_len` values for each. Output 0 gives the equalised grid, and the optional output
1 its error variance, once a frame, for `frame_demapper`. With `one_tap`, the inter-carrier
interference counts as noise.
)")
        .def(py::init([](const FrameFormat& frame, bool one_tap, int antennas) {
                 return mmse_equalizer::make_for_antennas(antennas, frame, one_tap);
             }),
             "frame"_a, "one_tap"_a = false, py::kw_only(), "antennas"_a = 1);

    BlockClass<detector, window_follower> plain(module, "detector",
                                                (R"(
A block that detects the bits in received delay-Doppler grids.

The inputs take a grid of N·M complex cells for each of the `antennas`, and then a channel of
`frame.channel_len` values for each. Only MMSE and EP take several antennas. Output 0 gives the
bits, and the optional output 1 the estimates of the data symbols.

- `modulation`, `scramble`, `bit_format`: These are as for `frame_demapper`.
)" + detector_method_help())
                                                    .c_str());
    def_init_with_options(plain, py::init(&make_detector_block), "frame"_a, "method"_a = "ep",
                          "modulation"_a = "qpsk", "scramble"_a = true, "bit_format"_a = "hard",
                          py::kw_only());
    def_set_detector_method(plain);

    BlockClass<joint_detector, window_follower> joint(module, "joint_detector", R"(
A block that estimates the channel and detects the bits, improving each from the other.

An input for each of the `antennas` takes received delay-Doppler grids of N·M complex cells.
Outputs 0 and 1 are those of `detector`, and the optional output 2 gives the first antenna's
final channel.

- `reestimations`: How often to estimate again from the soft decisions.
- `noise_variance`: N0, or None to estimate it in each frame.

The other arguments are those of `detector`.
)");
    def_init_with_options(joint, py::init(&make_joint_block), "frame"_a, "method"_a = "ep",
                          "modulation"_a = "qpsk", "scramble"_a = true, "bit_format"_a = "hard",
                          py::kw_only(), "reestimations"_a = 1, "noise_variance"_a = py::none());
    def_set_detector_method(joint);
    joint.def("set_noise_variance", &joint_detector::set_noise_variance, "noise_variance"_a,
              WaitsForWork(), "Set N0, or give None to estimate it in each frame.");

    BlockClass<matched_filter_bound, window_follower>(module, "matched_filter_bound", R"(
A reference block that detects each symbol with all the others known and cancelled.

Its inputs take the received delay-Doppler grid, the channel, and the grid that was sent. Its
outputs and arguments are those of `detector`.
)")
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
    BlockClass<error_counter>(module, "error_counter", R"(
A block that compares the bits sent, on input 0, with the bits received, on input 1.

Give the frame format and the modulation, or else `frame_bits`, the bits in each frame. Two
optional float outputs give the bit and frame error rates once a frame, over the last
`history_frames` frames, or over all of them if that is 0.
)")
        .def(py::init(py::overload_cast<const FrameFormat&, Modulation, int>(&error_counter::make)),
             "frame"_a, "modulation"_a = "qpsk", "history_frames"_a = 0)
        .def(py::init(py::overload_cast<int, int>(&error_counter::make)), "frame_bits"_a,
             "history_frames"_a = 0)
        .def("counters", &error_counts_of,
             "Return this run's `frames`, `frame_errors`, `bits` and `bit_errors` as a dictionary.")
        .def("reset", &error_counter::reset, WaitsForWork(), "Clear the counts and the history.");
    BlockClass<delay_doppler_view, window_follower>(module, "delay_doppler_view", R"(
A block that turns each channel into a map of |h_w[k, l]|² in dB, windows included.

The map has N rows, from the most negative Doppler up, and `delay_bins` columns, by default
l_max + 1. A unit path on a bin reads 0 dB, and values stop at `floor_db`. It leaves as floats
on the optional output, and as a PDU on the port `map` for `qtgui.heat_map`.
)")
        .def(py::init(&delay_doppler_view::make), "frame"_a, "delay_bins"_a = py::none(),
             "floor_db"_a = -60.0);
}

const Section frame_blocks_section(Stage::blocks, bind_frame_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
