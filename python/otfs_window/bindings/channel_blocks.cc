// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/otfs_window/channels.h>

namespace gr::otfs_window::bindings
{
namespace
{

void bind_channel_blocks(py::module_& module, py::module_&)
{
    BlockClass<tunable_channel>(module, "_tunable_channel")
        .def("set_model", &tunable_channel::set_model, "model"_a, WaitsForWork(),
             "Change the `ChannelModel` while running, with no jump in phase.")
        .def("set_snr_db", &tunable_channel::set_snr_db, "snr_db"_a, WaitsForWork(),
             "Change the SNR in dB while running. Infinity turns the noise off.");
    BlockClass<channel_emulator, tunable_channel>(module, "channel_emulator", R"(
A block that applies multipath, Doppler and noise to any stream of complex samples.

The noise power in each sample is `signal_power` divided by the SNR. For a packet link, give its
`burst_power`. Tags keep their places, and the last echoes follow the end of the input. Each run
starts the seed's realisation from time 0.
)")
        .def(py::init(&channel_emulator::make), "model"_a, "sample_rate_hz"_a,
             "snr_db"_a = no_noise_db, "signal_power"_a = 1.0, "seed"_a = 0)
        .def("set_signal_power", &channel_emulator::set_signal_power, "signal_power"_a,
             WaitsForWork(), "Change the mean |sample|² that the SNR refers to.");
    BlockClass<radio_impairments>(
        module, "radio_impairments",
        "A block that applies a radio's `Impairments` to any stream of complex samples.")
        .def(py::init(&radio_impairments::make), "impairments"_a, "sample_rate_hz"_a, "seed"_a = 0)
        .def("set_impairments", &radio_impairments::set_impairments, "impairments"_a,
             WaitsForWork(),
             "Change the `Impairments` while running, with no jump in phase or time.");
    BlockClass<frame_channel, tunable_channel>(module, "frame_channel", R"(
A block that applies a channel to whole frames, and tells what it did. N0 is 1 / SNR.

Input 0 and output 0 carry `frame.frame_len` complex samples a frame, or with ideal pulses the
N·M cells of a TF grid. The optional output 1 gives the true channel, in `frame.channel_len`
values a frame.
)")
        .def(py::init(&frame_channel::make), "frame"_a, "model"_a, "snr_db"_a = no_noise_db,
             "seed"_a = 0);
    BlockClass<channel_source, tunable_channel>(module, "channel_source", R"(
A source of each frame's true channel, for `driven_channel` and a TX window that needs it first.

It gives `frame.channel_len` complex values a frame: the channel output of a `frame_channel`
with the same arguments.
)")
        .def(py::init(&channel_source::make), "frame"_a, "model"_a, "snr_db"_a = no_noise_db,
             "seed"_a = 0);
    BlockClass<driven_channel>(module, "driven_channel", R"(
A block that passes each frame through the channel on its second input, with that one's noise.

Input 0 and the output carry `frame.frame_len` complex samples a frame, or with ideal pulses the
N·M cells of a TF grid. Input 1 takes `frame.channel_len` values a frame.
)")
        .def(py::init(&driven_channel::make), "frame"_a, "seed"_a = 0);
}

const Section channel_blocks_section(Stage::blocks, bind_channel_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
