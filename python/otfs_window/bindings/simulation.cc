// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "simulation/own_algorithms.h"

namespace gr::otfs_window::bindings
{
namespace
{

/*! From a dictionary of Python's steps; see simulation/own_simulator.py. */
std::shared_ptr<kernel::OwnAlgorithms> own_algorithms(const FrameFormat& frame,
                                                      const py::dict& steps)
{
    auto own = std::make_shared<kernel::OwnAlgorithms>();
    if (steps.contains("window")) {
        own->design_windows = [steps](const ChannelState& truth, Window& tx, Window& rx) {
            const py::gil_scoped_acquire gil;
            const py::tuple designed = steps["window"](ChannelState(truth));
            if (!designed[0].is_none())
                tx = designed[0].cast<Window>();
            if (!designed[1].is_none())
                rx = designed[1].cast<Window>();
        };
    }
    if (steps.contains("estimator")) {
        own->estimate = [steps, frame](ConstSamples grid, float variance, ChannelState& channel) {
            const py::gil_scoped_acquire gil;
            const py::object expected =
                grid.empty() ? py::object(py::none()) : copy_of_grid(frame, grid);
            channel = steps["estimator"](expected, variance).cast<ChannelState>();
        };
    }
    if (steps.contains("detector")) {
        own->detect = [steps](const ChannelState& channel, Span<const float> prior_bits,
                              Span<float> soft_bits) {
            const py::gil_scoped_acquire gil;
            const py::object priors =
                prior_bits.empty() ? py::object(py::none()) : copy_of(prior_bits);
            const Array<float> found = steps["detector"](ChannelState(channel), priors);
            if (std::size_t(found.size()) != soft_bits.size())
                throw py::value_error("a detector gave the wrong number of soft bits");
            std::copy_n(found.data(), soft_bits.size(), soft_bits.begin());
        };
    }
    return own;
}

/*! From a simulation.Scenario, which has checked its names and filled in its defaults. */
std::unique_ptr<kernel::LinkSimulator> make_link_simulator(const py::object& scenario,
                                                           const Window& tx, const Window& rx,
                                                           int taps, const py::dict& own_steps)
{
    const auto read = [&](const char* name, auto& field) {
        field = scenario.attr(name).cast<std::remove_reference_t<decltype(field)>>();
    };
    const auto word = [&](const char* name) {
        return own_steps.contains(name) ? "" : scenario.attr(name).cast<std::string>();
    };

    kernel::SimulationSpec spec(scenario.attr("frame").cast<FrameFormat>(),
                                scenario.attr("channel").cast<ChannelModel>());
    read("impairments", spec.impairments);
    read("modulation", spec.modulation);
    read("code_rate", spec.code_rate);
    spec.tx_window = tx;
    spec.rx_window = rx;
    spec.optimal_tx_window = word("window") == "optimal";
    if (!own_steps.contains("estimator"))
        spec.csi = from_name<kernel::SimulationSpec::Csi>(word("estimator"));
    if (!own_steps.empty()) {
        const auto own = own_algorithms(spec.frame, own_steps);
        own->reestimates = own->estimate && scenario.attr("_reestimates").cast<bool>();
        spec.own = own;
    }
    read("known_noise", spec.known_noise);
    read("threshold", spec.threshold);
    read("reestimations", spec.reestimations);
    read("turbo_passes", spec.turbo_passes);
    read("antennas", spec.antennas);
    read("genie_pilot", spec.genie_pilot);
    read("iterations", spec.options.iterations);
    read("damping", spec.options.damping);
    spec.options.taps = taps;
    read("one_tap", spec.options.one_tap);
    if (word("waveform") != "otfs" && word("waveform") != "ofdm")
        spec.precoding = from_name<kernel::Precoding>(word("waveform"));
    if (word("waveform") == "ofdm") {
        OfdmPilots& pilots = spec.ofdm.emplace();
        read("ofdm_symbol_spacing", pilots.symbol_spacing);
        read("ofdm_subcarrier_spacing", pilots.subcarrier_spacing);
        read("ofdm_boost_db", pilots.boost_db);
        if (word("detector") == "mmse")
            spec.options.iterations = 1;
    } else if (word("detector") == "bound" || own_steps.contains("detector")) {
        spec.detector.reset();
    } else {
        read("detector", spec.detector);
    }
    return without_gil([&] { return std::make_unique<kernel::LinkSimulator>(spec); });
}

py::dict run_frames(kernel::LinkSimulator& simulator, double snr_db, uint64_t seed,
                    uint64_t first_frame, int frames)
{
    const kernel::Tally tally =
        without_gil([&] { return simulator.run(snr_db, seed, first_frame, frames); });
    return py::dict(
        "frames"_a = tally.frames, "frame_errors"_a = tally.frame_errors,
        "bit_errors"_a = tally.bit_errors, "squared_bit_errors"_a = tally.squared_bit_errors,
        "channel_error"_a = tally.channel_error,
        "squared_channel_error"_a = tally.squared_channel_error,
        "response_error"_a = tally.response_error, "receiver_seconds"_a = tally.receiver_seconds);
}

Array<uint8_t> message_of(const kernel::LinkSimulator& simulator, uint64_t seed,
                          uint64_t frame_index)
{
    Array<uint8_t> bits(simulator.message_bits());
    simulator.draw_message(seed, frame_index, writable(bits));
    return bits;
}

py::dict copy_current_frame(const kernel::LinkSimulator& simulator)
{
    const kernel::SimulatedFrame now = simulator.current_frame();
    const auto copy = [](const Window* window) {
        return window ? std::optional(*window) : std::nullopt;
    };
    return py::dict("bits"_a = copy_of(now.message), "coded_bits"_a = copy_of(now.coded),
                    "symbols"_a = copy_of(now.symbols),
                    "tf"_a = copy_of_grid(now.truth.frame(), now.tf),
                    "truth"_a = ChannelState(now.truth),
                    "paths"_a = std::vector<Path>(now.paths.begin(), now.paths.end()),
                    "tx_window"_a = copy(now.tx_window), "rx_window"_a = copy(now.rx_window));
}

void bind_link_simulator(py::module_&, py::module_& kernels)
{
    using kernel::LinkSimulator;
    py::class_<LinkSimulator>(kernels, "_LinkSimulator")
        .def(py::init(&make_link_simulator))
        .def_property_readonly("message_bits", &LinkSimulator::message_bits)
        .def_property_readonly("energy_per_bit", &LinkSimulator::energy_per_bit)
        .def("message", &message_of)
        .def("run", &run_frames)
        .def("draw_frame", &LinkSimulator::draw_frame, py::call_guard<py::gil_scoped_release>())
        .def("current_frame", &copy_current_frame);
}

const Section link_simulator_section(Stage::composite_kernels, bind_link_simulator);

} // namespace
} // namespace gr::otfs_window::bindings
