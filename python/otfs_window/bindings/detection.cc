// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"
#include "choices.h"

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
    py::class_<ChannelOperator>(module, "ChannelOperator",
                                "The noiseless channel between TF grids, without windows.")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def("apply", operator_method(&ChannelOperator::apply), "channel"_a, "tf"_a)
        .def("apply_adjoint", operator_method(&ChannelOperator::apply_adjoint), "channel"_a,
             "tf"_a);

    py::class_<Estimator>(module, "Estimator")
        .def("set_windows", &set_either_window<Estimator>, "tx"_a = py::none(), "rx"_a = py::none())
        .def("set_noise_variance", &Estimator::set_noise_variance, "noise_variance"_a,
             "N0, or None to estimate it in each frame.")
        .def("estimate", &estimate_array, "tf"_a,
             "The ChannelState of a TF grid received through the RX window.");
    py::class_<ThresholdEstimator, Estimator>(module, "ThresholdEstimator",
                                              "The paper's estimator, for an impulse pilot.")
        .def(py::init<const FrameFormat&, float>(), "frame"_a, "threshold"_a = 3.0)
        .def_property_readonly("effective_channel", [](const ThresholdEstimator& self) {
            return copy_of_grid(self.frame(), self.effective_channel());
        });
    py::class_<SubspaceEstimator, Estimator>(module, "SubspaceEstimator",
                                             "LMMSE on Slepian bases, for any pilot.")
        .def(py::init<const FrameFormat&>(), "frame"_a)
        .def("estimate_response", &estimate_response_array, "tf"_a,
             "A quicker estimate with one channel term, for one-tap equalisers.")
        .def("refine", &refine_array, "tf"_a, "grid"_a, "variance"_a = 0.0,
             "Improves the last estimate of this frame, given the probable sent grid.");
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
    const std::string help = choices_of<DetectorMethod>() + ". A zero option takes its default.";
    py::class_<Detector>(module, "Detector", help.c_str())
        .def(py::init(&new_detector), "frame"_a, "method"_a = DetectorMethod::ep,
             "modulation"_a = Modulation::qpsk, py::kw_only(), "iterations"_a = 0,
             "damping"_a = 0.0, "taps"_a = 0, "one_tap"_a = false)
        .def("set_windows", &set_either_window<Detector>, "tx"_a = py::none(), "rx"_a = py::none())
        .def("set_modulation", &Detector::set_modulation, "modulation"_a)
        .def(
            "set_known_data",
            [](Detector& self, const Array<gr_complex>& symbols) {
                self.set_known_data(view(symbols));
            },
            "symbols"_a, "The first data cells hold these symbols, and yield no soft bits.")
        .def("detect", &detect_array, "tf"_a, "channel"_a, "prior_bits"_a = py::none(),
             "Soft bits ln(P(1) / P(0)) from a TF grid received through the RX window. EP and "
             "MMSE use prior_bits, what a decoder adds to each bit, and leave them out of the "
             "result.")
        .def("detect_antennas", &detect_antenna_arrays, "tf"_a, "channels"_a,
             "prior_bits"_a = py::none(),
             "As detect(), with a TF grid and a ChannelState for each of 1 to 4 antennas. Only "
             "MMSE and EP take several.")
        .def("expect_grid", &expect_grid_array, "soft_bits"_a,
             "The mean grid that soft bits describe, and its variance.")
        .def_property_readonly("symbols",
                               [](const Detector& self) { return copy_of(self.symbols()); })
        .def_property_readonly("symbol_variance", &Detector::symbol_variance);
    py::class_<MatchedFilterBound, Detector>(module, "MatchedFilterBound",
                                             "A reference that knows all the other symbols.")
        .def(py::init<const FrameFormat&, Modulation>(), "frame"_a,
             "modulation"_a = Modulation::qpsk)
        .def(
            "set_sent_grid",
            [](MatchedFilterBound& self, const Array<gr_complex>& grid) {
                self.set_sent_grid(view_grid(self.frame(), grid));
            },
            "grid"_a);
    py::class_<JointDetector>(module, "JointDetector",
                              "Subspace estimation and detection, repeated from soft decisions.")
        .def(py::init(&new_joint_detector), "frame"_a, "method"_a = DetectorMethod::ep,
             "modulation"_a = Modulation::qpsk, py::kw_only(), "reestimations"_a = 2,
             "iterations"_a = 0, "damping"_a = 0.0, "taps"_a = 0, "one_tap"_a = false)
        .def("set_windows", &set_either_window<JointDetector>, "tx"_a = py::none(),
             "rx"_a = py::none())
        .def("detect", &detect_jointly, "tf"_a)
        .def_property_readonly("detector", &JointDetector::detector)
        .def_property_readonly("estimator", &JointDetector::estimator)
        .def_property_readonly("channel", &JointDetector::channel, py::return_value_policy::copy);
}

const Section detection_section(Stage::kernels, bind_detection);

} // namespace
} // namespace gr::otfs_window::bindings
