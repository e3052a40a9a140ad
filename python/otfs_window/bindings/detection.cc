// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"
#include "method_help.h"

#include <gnuradio/otfs_window/kernel/joint_detector.h>
#include <gnuradio/otfs_window/kernel/matched_filter_bound.h>
#include <gnuradio/otfs_window/kernel/threshold_estimator.h>

namespace gr::otfs_window::bindings
{
namespace
{

using kernel::Detector;
using kernel::Estimator;
using kernel::JointDetector;

template <class Kernel>
void set_either_window(Kernel& self, const std::optional<Window>& tx,
                       const std::optional<Window>& rx)
{
    self.set_windows(tx.value_or(Window(self.frame())), rx.value_or(Window(self.frame())));
}

template <class Method>
auto operator_method(Method method)
{
    return [method](kernel::ChannelOperator& self, const ChannelState& channel,
                    const Array<gr_complex>& tf) {
        Array<gr_complex> result = new_grid(channel.frame());
        without_gil([&, in = view_grid(channel.frame(), tf), out = writable(result)] {
            self.set_channel(channel);
            (self.*method)(in, out);
        });
        return result;
    };
}

ChannelState estimate_array(Estimator& self, const Array<gr_complex>& tf)
{
    ChannelState channel(self.frame());
    without_gil([&, in = view_grid(self.frame(), tf)] { self.estimate(in, channel); });
    return channel;
}

ChannelState estimate_response_array(kernel::SubspaceEstimator& self, const Array<gr_complex>& tf)
{
    ChannelState response(self.response_frame());
    without_gil([&, in = view_grid(self.frame(), tf)] { self.estimate_response(in, response); });
    return response;
}

ChannelState refine_array(kernel::SubspaceEstimator& self, const Array<gr_complex>& tf,
                          const Array<gr_complex>& grid, float variance)
{
    ChannelState channel(self.frame());
    without_gil([&, in = view_grid(self.frame(), tf), sent = view_grid(self.frame(), grid)] {
        self.refine(in, sent, variance, channel);
    });
    return channel;
}

void bind_estimators(py::module_& module)
{
    using namespace kernel;
    py::class_<ChannelOperator>(
        module, "ChannelOperator",
        "The noiseless channel as a linear map between TF grids, without windows or a matrix.")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def(
            "apply", operator_method(&ChannelOperator::apply), "channel"_a, "tf"_a,
            "Return the (N, M) TF grid that arrives when `tf` is sent through this `ChannelState`.")
        .def("apply_adjoint", operator_method(&ChannelOperator::apply_adjoint), "channel"_a, "tf"_a,
             "Return the adjoint of `apply` on a received (N, M) TF grid, which is the matched "
             "filter.");

    py::class_<Estimator>(module, "Estimator",
                          "The base of the estimators, which find each frame's channel from its "
                          "embedded pilot alone.")
        .def("set_windows", &set_either_window<Estimator>, "tx"_a = py::none(), "rx"_a = py::none(),
             "Set the TX and RX `Window` that frames have passed through. None is rectangular.")
        .def("set_noise_variance", &Estimator::set_noise_variance, "noise_variance"_a,
             "Set N0, or give None, as at first, to estimate it in each frame.")
        .def("estimate", &estimate_array, "tf"_a,
             "Return the `ChannelState` for a received (N, M) TF grid, taken after the RX window.");
    py::class_<ThresholdEstimator, Estimator>(module, "ThresholdEstimator", R"(
The window paper's estimator, for a frame with an impulse pilot.

It reads the effective channel from the cells around the pilot, and sets to zero those whose
magnitude is below `threshold` times √N0.
)")
        .def(py::init<const FrameFormat&, float>(), "frame"_a, "threshold"_a = 3.0)
        .def_property_readonly(
            "effective_channel",
            [](const ThresholdEstimator& self) {
                return copy_of_grid(self.frame(), self.effective_channel());
            },
            "The last estimate of h_w[k, l], windows included: (N, M), with negative Doppler "
            "last.");
    py::class_<SubspaceEstimator, Estimator>(module, "SubspaceEstimator", R"(
An LMMSE estimator for fractional delay and Doppler, with any kind of pilot.

It fits the channel to Slepian sequences that span the frame's range of delay and Doppler. With
a lattice of pilots it learns the delay profile and the Doppler spectrum from each frame
instead.
)")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def("estimate_response", &estimate_response_array, "tf"_a, R"(
Return a quicker estimate from an (N, M) TF grid, for one-tap equalisers.

The `ChannelState` has one term, so its frame has `channel_terms` 1. Its `error_variance`
includes the inter-carrier interference.
)")
        .def("refine", &refine_array, "tf"_a, "grid"_a, "variance"_a = 0.0, R"(
Return a better `ChannelState` for the frame last estimated, using every cell as a pilot.

`tf` is that frame's (N, M) TF grid again. `grid` and `variance` describe the delay-Doppler grid
that was probably sent, as from `Detector.expect_grid`.
)");
}

Array<float> detect_array(Detector& self, const Array<gr_complex>& tf, const ChannelState& channel,
                          const std::optional<Array<float>>& prior_bits)
{
    const Span<const float> priors = prior_bits ? view(*prior_bits) : Span<const float>();
    Array<float> soft_bits(self.soft_bit_count());
    without_gil([&, in = view_grid(self.frame(), tf), out = writable(soft_bits)] {
        self.detect(in, channel, priors, out);
    });
    return soft_bits;
}

Array<float> detect_antenna_arrays(Detector& self, const std::vector<Array<gr_complex>>& grids,
                                   const std::vector<ChannelState>& channels,
                                   const std::optional<Array<float>>& prior_bits)
{
    if (grids.size() != channels.size())
        throw py::value_error("each antenna needs a grid and a channel");
    std::vector<kernel::AntennaFrame> antennas(grids.size());
    for (std::size_t i = 0; i < grids.size(); ++i)
        antennas[i] = {view_grid(self.frame(), grids[i]), &channels[i]};
    const Span<const float> priors = prior_bits ? view(*prior_bits) : Span<const float>();
    Array<float> soft_bits(self.soft_bit_count());
    without_gil([&, out = writable(soft_bits)] { self.detect_antennas(antennas, priors, out); });
    return soft_bits;
}

Array<float> detect_jointly(JointDetector& self, const Array<gr_complex>& tf)
{
    Array<float> soft_bits(self.detector().soft_bit_count());
    without_gil(
        [&, in = view_grid(self.frame(), tf), out = writable(soft_bits)] { self.detect(in, out); });
    return soft_bits;
}

py::tuple expect_grid_array(Detector& self, const Array<float>& soft_bits)
{
    Array<gr_complex> grid = new_grid(self.frame());
    const float variance = self.expect_grid(view(soft_bits), writable(grid));
    return py::make_tuple(grid, variance);
}

std::unique_ptr<Detector> new_detector(const FrameFormat& frame, DetectorMethod method,
                                       Modulation modulation, int iterations, float damping,
                                       int taps, bool one_tap)
{
    return kernel::make_detector(method, frame, modulation, {iterations, damping, taps, one_tap});
}

std::unique_ptr<JointDetector> new_joint_detector(const FrameFormat& frame, DetectorMethod method,
                                                  Modulation modulation, int reestimations,
                                                  int iterations, float damping, int taps,
                                                  bool one_tap)
{
    return std::make_unique<JointDetector>(
        new_detector(frame, method, modulation, iterations, damping, taps, one_tap), reestimations);
}

void bind_detection(py::module_&, py::module_& module)
{
    using kernel::MatchedFilterBound;
    bind_estimators(module);
    const std::string help = R"(
A detector, which turns one received frame and its channel into soft bits.

A frame or window that does not suit the method raises ValueError.

- `modulation`: That of the data symbols.
)" + detector_method_help() + R"(
Example:

    >>> frame = otfs.preset_frame("paper")
    >>> bits = np.random.default_rng(0).integers(0, 2, 2 * frame.data_cell_count)
    >>> grid = otfs.kernel.CellLayout(frame).place(otfs.kernel.map_bits("qpsk", bits))
    >>> channel = otfs.ChannelState.from_paths(frame, [(1, 0, 90), (0.5, 2, -300)], 0.01)
    >>> tf = otfs.kernel.ChannelOperator(frame).apply(channel, otfs.isfft(grid, frame))
    >>> np.array_equal(otfs.kernel.Detector(frame, "ep").detect(tf, channel) > 0, bits)
    True
)";
    py::class_<Detector>(module, "Detector", help.c_str())
        .def(py::init(&new_detector), "frame"_a, "method"_a = DetectorMethod::ep,
             "modulation"_a = Modulation::qpsk, py::kw_only(), "iterations"_a = 0,
             "damping"_a = 0.0, "taps"_a = 0, "one_tap"_a = false)
        .def("set_windows", &set_either_window<Detector>, "tx"_a = py::none(), "rx"_a = py::none(),
             "Set the TX and RX `Window` that frames have passed through. None is rectangular.")
        .def("set_modulation", &Detector::set_modulation, "modulation"_a,
             "Set the modulation of the data symbols, from the next frame.")
        .def(
            "set_known_data",
            [](Detector& self, const Array<gr_complex>& symbols) {
                self.set_known_data(view(symbols));
            },
            "symbols"_a,
            "Declare that the first data cells hold these complex symbols. They then yield no soft "
            "bits.")
        .def("detect", &detect_array, "tf"_a, "channel"_a, "prior_bits"_a = py::none(), R"(
Return the soft bits for a received (N, M) TF grid, taken after the RX window, and its channel.

The result is flat, with `bits_per_symbol` values ln(P(1) / P(0)) for each unknown data cell in
turn. `prior_bits` has the same shape, and holds what a decoder adds to each bit. EP and MMSE
use it and leave it out of the result, which is then extrinsic. The other methods ignore it.
)")
        .def("detect_antennas", &detect_antenna_arrays, "tf"_a, "channels"_a,
             "prior_bits"_a = py::none(), R"(
Return soft bits as `detect` does, from a list of TF grids and a list of their channels.

There may be 1 to 4 antennas, with independent noise. Only MMSE and EP take several.
)")
        .def("expect_grid", &expect_grid_array, "soft_bits"_a,
             "Return the mean (N, M) grid that soft bits describe, pilot included, and its mean "
             "variance.")
        .def_property_readonly(
            "symbols", [](const Detector& self) { return copy_of(self.symbols()); },
            "The last frame's estimates of the data symbols, with shape (data_cell_count,).")
        .def_property_readonly(
            "symbol_variance", &Detector::symbol_variance,
            "The error variance of those estimates, relative to a symbol's unit energy.");
    py::class_<MatchedFilterBound, Detector>(module, "MatchedFilterBound",
                                             "A reference detector that is told what was sent, and "
                                             "cancels all symbols but the one it detects.")
        .def(py::init<const FrameFormat&, Modulation>(), "frame"_a,
             "modulation"_a = Modulation::qpsk)
        .def(
            "set_sent_grid",
            [](MatchedFilterBound& self, const Array<gr_complex>& grid) {
                self.set_sent_grid(view_grid(self.frame(), grid));
            },
            "grid"_a,
            "Give it the (N, M) delay-Doppler grid that was sent. Call this before each `detect`.");
    py::class_<JointDetector>(module, "JointDetector", R"(
A `SubspaceEstimator` and a `Detector` that take turns on each frame.

It estimates from the pilot and detects. Then it estimates from the soft decisions and detects
again, `reestimations` times. The other arguments are those of `Detector`.
)")
        .def(py::init(&new_joint_detector), "frame"_a, "method"_a = DetectorMethod::ep,
             "modulation"_a = Modulation::qpsk, py::kw_only(), "reestimations"_a = 2,
             "iterations"_a = 0, "damping"_a = 0.0, "taps"_a = 0, "one_tap"_a = false)
        .def("set_windows", &set_either_window<JointDetector>, "tx"_a = py::none(),
             "rx"_a = py::none(),
             "Set the TX and RX `Window` that frames have passed through. None is rectangular.")
        .def("detect", &detect_jointly, "tf"_a,
             "Return flat soft bits ln(P(1) / P(0)) for an (N, M) TF grid, taken after the RX "
             "window.")
        .def_property_readonly("detector", &JointDetector::detector,
                               "The `Detector` inside, which has the last frame's symbols.")
        .def_property_readonly("estimator", &JointDetector::estimator,
                               "The `SubspaceEstimator` inside, which can be told N0.")
        .def_property_readonly("channel", &JointDetector::channel, py::return_value_policy::copy,
                               "A copy of the last frame's final `ChannelState`.");
}

const Section detection_section(Stage::kernels, bind_detection);

} // namespace
} // namespace gr::otfs_window::bindings
