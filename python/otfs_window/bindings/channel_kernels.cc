// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/channel_emulator.h>
#include <gnuradio/otfs_window/kernel/frame_channel.h>
#include <gnuradio/otfs_window/kernel/random.h>

namespace gr::otfs_window::bindings
{
namespace
{

Array<gr_complex> stream_through(kernel::StreamChannel& channel, const Array<gr_complex>& samples,
                                 bool last)
{
    ConstSamples in = view(samples);
    // Room for what was held back, the longest echo and the most that time can stretch.
    Array<gr_complex> result(in.size() + in.size() / 8 + channel.available() + 64 +
                             (last ? 2 * ChannelModel::largest_delay_samples : 0));
    const Samples out = writable(result);
    const std::size_t count = without_gil([&] {
        std::size_t done = 0;
        do {
            in = in.subspan(channel.write(in));
            if (last && in.empty())
                channel.finish();
            done += channel.read(out.subspan(done));
        } while (!in.empty());
        return done;
    });
    result.resize({count}, false);
    return result;
}

Array<gr_complex> apply_stream_channel(kernel::StreamChannel& channel,
                                       const Array<gr_complex>& samples)
{
    return stream_through(channel, samples, true);
}

Array<gr_complex> apply_frame_channel(kernel::FrameChannel& channel,
                                      const Array<gr_complex>& values)
{
    Array<gr_complex> result(
        std::vector<py::ssize_t>(values.shape(), values.shape() + values.ndim()));
    without_gil([&, in = view(values), out = writable(result)] { channel.apply(in, out); });
    return result;
}

void bind_channel_kernels(py::module_&, py::module_& module)
{
    using namespace kernel;
    py::class_<Random>(module, "Random", R"(
Counter-based random numbers, from Threefry-2x32-20.

Each value is a function of the `seed`, the `stream` and its position alone.
)")
        .def(py::init<uint64_t, uint64_t>(), "seed"_a, "stream"_a = 0)
        .def("seek", &Random::seek, "position"_a,
             "Move to this position. Each value, complex Gaussian ones too, takes one position.")
        .def("next", &Random::next, "Return the next 64 random bits as an integer.")
        .def(
            "gaussian",
            [](Random& self, std::size_t count, float variance) {
                Array<gr_complex> values(count);
                without_gil([&, out = writable(values)] { self.fill_gaussian(out, variance); });
                return values;
            },
            "count"_a, "variance"_a = 1.0,
            "Return `count` circular complex Gaussian values, whose mean |z|² is `variance`.");

    py::class_<StreamChannel>(module, "_StreamChannel")
        .def("restart", &StreamChannel::restart, "seed"_a, "stream"_a = 0,
             "Go back to time 0, in the independent realisation that the two numbers name.")
        .def("process", &stream_through, "samples"_a, "last"_a = false, R"(
Take the next complex samples of a stream, and return the output so far as a flat array.

Input and output share one time axis. An interpolator holds back a few samples (up to 10, or
more for a moving or replayed channel) until a call with `last`, which also gives the last
echoes.
)")
        .def("apply", &apply_stream_channel, "samples"_a,
             "Return the output for a whole stream, last echoes included. Call `restart` before "
             "another.");
    py::class_<ChannelEmulator, StreamChannel>(module, "ChannelEmulator", R"(
Multipath, Doppler and noise on a stream of complex samples, with no regard to frames.

How the stream is cut into calls changes no bit of the output. A whole-sample delay is exact,
and any other is accurate to −58 dB within ±0.4 of the sample rate.

- `model`: The `ChannelModel`. Random paths need a frame: see `channels.drawn_paths`.
- `seed`: It picks the fading and the noise.
- `noise_variance`: N0, the noise power in each sample.

Example:

    >>> echo = otfs.channels.paths([(1.0, 0, 0), (0.5, 2, 0)])
    >>> abs(otfs.kernel.ChannelEmulator(echo, 1e6).apply([1])).round(3).tolist()
    [1.0, 0.0, 0.5]
)")
        .def(py::init([](const ChannelModel& model, double sample_rate_hz, uint64_t seed,
                         float noise_variance) {
                 auto channel = std::make_unique<ChannelEmulator>(model, sample_rate_hz, seed);
                 channel->set_noise_variance(noise_variance);
                 return channel;
             }),
             "model"_a, "sample_rate_hz"_a, "seed"_a = 0, "noise_variance"_a = 0.0)
        .def("set_model", &ChannelEmulator::set_model, "model"_a,
             "Change the `ChannelModel` from the next sample. A ray whose Doppler changes keeps "
             "its phase.")
        .def("set_noise_variance", &ChannelEmulator::set_noise_variance, "noise_variance"_a,
             "Set N0, the noise power in each sample, from the next sample.");
    py::class_<ImpairmentEmulator, StreamChannel>(module, "ImpairmentEmulator", R"(
A radio's `Impairments` on a stream of complex samples.

The `seed` picks the phase noise and the interferers. A clock offset resamples, and so changes
the number of samples.
)")
        .def(py::init<const Impairments&, double, uint64_t>(), "impairments"_a, "sample_rate_hz"_a,
             "seed"_a = 0)
        .def("set_impairments", &ImpairmentEmulator::set_impairments, "impairments"_a,
             "Change the `Impairments` from the next sample, with no jump in phase or time.");

    py::class_<FrameChannel>(module, "FrameChannel", R"(
A channel that acts on one frame at a time, and knows its own `ChannelState`.

It starts in the realisation `draw(seed)`. Delays must lie within the prefix, and
`noise_variance` is N0.
)")
        .def(py::init([](const FrameFormat& frame, const ChannelModel& model, uint64_t seed,
                         float noise_variance) {
                 auto channel = std::make_unique<FrameChannel>(frame, model, seed);
                 channel->set_noise_variance(noise_variance);
                 return channel;
             }),
             "frame"_a, "model"_a, "seed"_a = 0, "noise_variance"_a = 0.0)
        .def("set_model", &FrameChannel::set_model, "model"_a,
             "Change the `ChannelModel` from the current frame, with no jump in phase.")
        .def("set_noise_variance", &FrameChannel::set_noise_variance, "noise_variance"_a,
             "Set N0, the noise power in each sample and in each cell.")
        .def("draw", &FrameChannel::draw, "seed"_a, "stream"_a = 0,
             "Start at time 0 in the realisation of paths and noise that the two numbers name.")
        .def("advance", &FrameChannel::advance,
             "Move on to the next frame in time. Random paths are drawn afresh.")
        .def(
            "apply",
            [](FrameChannel& self, const Array<gr_complex>& values) {
                if (values.ndim() != 1)
                    view_grid(self.frame(), values);
                return apply_frame_channel(self, values);
            },
            "values"_a, R"(
Return the current frame after the channel and the noise, in the shape that it came in.

`values` holds `frame.frame_len` samples, or with ideal pulses the (N, M) TF grid. A second call
on the same frame meets the same noise.
)")
        .def(
            "describe",
            [](FrameChannel& self) {
                ChannelState state(self.frame());
                without_gil([&] { self.describe(state); });
                return state;
            },
            "Return the current frame's true `ChannelState`.")
        .def_property_readonly(
            "paths",
            [](const FrameChannel& self) {
                return std::vector<Path>(self.paths().begin(), self.paths().end());
            },
            "The steady rays, given or drawn, as `Path` objects with time 0 at the current frame's "
            "start.")
        .def_property_readonly("bulk_delay_samples", &FrameChannel::bulk_delay_samples,
                               "The delay in samples that is added to each of the model's.");
}

const Section channel_kernels_section(Stage::kernels, bind_channel_kernels);

} // namespace
} // namespace gr::otfs_window::bindings
