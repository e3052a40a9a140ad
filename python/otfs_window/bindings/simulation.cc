// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/link_simulator.h>

namespace gr::otfs_window::bindings
{
namespace
{

/*! From a simulation.Scenario, which has checked its names and filled in its defaults. */
std::unique_ptr<kernel::LinkSimulator>
make_link_simulator(const py::object& scenario, const Window& tx, const Window& rx, int taps)
{
    const auto read = [&](const char* name, auto& field) {
        field = scenario.attr(name).cast<std::remove_reference_t<decltype(field)>>();
    };
    const auto word = [&](const char* name) { return scenario.attr(name).cast<std::string>(); };

    kernel::SimulationSpec spec(scenario.attr("frame").cast<FrameFormat>(),
                                scenario.attr("channel").cast<ChannelModel>());
    read("impairments", spec.impairments);
    read("modulation", spec.modulation);
    read("code_rate", spec.code_rate);
    spec.tx_window = tx;
    spec.rx_window = rx;
    spec.optimal_tx_window = word("window") == "optimal";
    spec.csi = from_name<kernel::SimulationSpec::Csi>(word("estimator"));
    read("known_noise", spec.known_noise);
    read("threshold", spec.threshold);
    read("reestimations", spec.reestimations);
    read("turbo_passes", spec.turbo_passes);
    read("genie_pilot", spec.genie_pilot);
    read("iterations", spec.options.iterations);
    read("damping", spec.options.damping);
    spec.options.taps = taps;
    read("one_tap", spec.options.one_tap);
    if (word("waveform") == "ofdm") {
        OfdmPilots& pilots = spec.ofdm.emplace();
        read("ofdm_symbol_spacing", pilots.symbol_spacing);
        read("ofdm_subcarrier_spacing", pilots.subcarrier_spacing);
        read("ofdm_boost_db", pilots.boost_db);
        if (word("detector") == "mmse")
            spec.options.iterations = 1;
    } else if (word("detector") == "bound") {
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

void bind_link_simulator(py::module_&, py::module_& kernels)
{
    using kernel::LinkSimulator;
    py::class_<LinkSimulator>(kernels, "_LinkSimulator")
        .def(py::init(&make_link_simulator))
        .def_property_readonly("message_bits", &LinkSimulator::message_bits)
        .def_property_readonly("energy_per_bit", &LinkSimulator::energy_per_bit)
        .def("message", &message_of)
        .def("run", &run_frames);
}

const Section link_simulator_section(Stage::composite_kernels, bind_link_simulator);

} // namespace
} // namespace gr::otfs_window::bindings
