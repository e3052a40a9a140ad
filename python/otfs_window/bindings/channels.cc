// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/channels.h>
#include <gnuradio/otfs_window/kernel/frame_channel.h>
#include <gnuradio/otfs_window/kernel/random.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::InterfererKind);

namespace gr::otfs_window::bindings
{
namespace
{

using FieldNames = std::vector<const char*>;

py::dict record_fields(const py::object& self)
{
    py::dict fields;
    for (const py::handle name : self.attr("__match_args__"))
        fields[name] = self.attr(name);
    return fields;
}

py::tuple record_values(const py::object& self) { return {record_fields(self).attr("values")()}; }

py::object plain_value(const py::handle& value)
{
    if (py::isinstance<py::list>(value)) {
        py::list items;
        for (const py::handle item : value)
            items.append(item.attr("to_dict")());
        return items;
    }
    return py::hasattr(value, "to_dict") ? value.attr("to_dict")()
                                         : py::reinterpret_borrow<py::object>(value);
}

/*! Fields after the first `always_shown` appear only where they differ from their defaults. */
void define_repr(const py::object& type, std::size_t always_shown, const py::dict& defaults = {})
{
    const auto text = [always_shown, defaults](const py::object& self) {
        py::list parts;
        for (const auto& [name, value] : record_fields(self)) {
            if (parts.size() < always_shown || !value.equal(defaults[name]))
                parts.append(py::str("{}={!r}").format(name, value));
        }
        return py::str("{}({})").format(py::type::of(self).attr("__name__"),
                                        py::str(", ").attr("join")(parts));
    };
    type.attr("__repr__") = py::cpp_function(text, py::name("__repr__"), py::is_method(type));
}

/*! Makes an immutable class behave as a frozen dataclass. `names` are in the constructor's order.
 */
void make_record(const py::object& type, const FieldNames& names)
{
    const auto method = [&type](const char* name, auto body, const char* help = "") {
        type.attr(name) = py::cpp_function(body, py::name(name), py::is_method(type), help);
    };
    type.attr("__match_args__") = py::tuple(py::cast(names));
    method(
        "to_dict",
        [](const py::object& self) {
            py::dict fields;
            for (const auto& [name, value] : record_fields(self))
                fields[name] = plain_value(value);
            return fields;
        },
        "Every field, with nested ones as dictionaries too.");
    method(
        "replace",
        [](const py::object& self, const py::kwargs& changes) {
            const py::dict fields = record_fields(self);
            fields.attr("update")(changes);
            return py::type::of(self)(**fields);
        },
        "A copy with these fields changed.");
    define_repr(type, names.size());
    method("__eq__", [](const py::object& self, const py::object& other) {
        return py::type::of(self).is(py::type::of(other)) &&
               record_values(self).equal(record_values(other));
    });
    method("__hash__", [](const py::object& self) { return py::hash(py::type::of(self)); });
    method("__reduce__", [](const py::object& self) {
        return py::make_tuple(py::type::of(self), record_values(self));
    });
}

template <class Record, class Value>
struct RecordField {
    const char* name;
    Value Record::*member;
};
template <class Record, class Value>
RecordField(const char*, Value Record::*) -> RecordField<Record, Value>;
#define OTFS_RECORD_FIELD(Record, name)                                                            \
    RecordField { #name, &Record::name }

/*! `fields` are all of the struct's, in order. Their defaults are the struct's own. */
template <class Record, class... Values>
py::class_<Record> bind_record(py::module_& module, const char* name, const char* help,
                               RecordField<Record, Values>... fields)
{
    py::class_<Record> type(module, name, help);
    const Record defaults;
    type.def(py::init([](Values... values) {
                 Record record{std::move(values)...};
                 if constexpr (std::is_same_v<Record, ChannelModel> ||
                               std::is_same_v<Record, Impairments> ||
                               std::is_same_v<Record, Interferer> ||
                               std::is_same_v<Record, SatellitePass>)
                     record.validate();
                 return record;
             }),
             py::arg_v(fields.name, defaults.*fields.member)...);
    (type.def_readonly(fields.name, fields.member), ...);
    make_record(type, {fields.name...});
    return type;
}

void bind_motions(py::module_& module)
{
    bind_record(module, "Stretch", "Doppler that stretches time: see channels.stretched.",
                OTFS_RECORD_FIELD(Stretch, carrier_hz),
                OTFS_RECORD_FIELD(Stretch, common_doppler_hz),
                OTFS_RECORD_FIELD(Stretch, period_s));
    bind_record(module, "SatellitePass",
                "See channels.satellite_pass. Times are in seconds from the highest point.",
                OTFS_RECORD_FIELD(SatellitePass, altitude_km),
                OTFS_RECORD_FIELD(SatellitePass, carrier_hz),
                OTFS_RECORD_FIELD(SatellitePass, peak_elevation_deg),
                OTFS_RECORD_FIELD(SatellitePass, lowest_elevation_deg),
                OTFS_RECORD_FIELD(SatellitePass, start_s))
        .def_property_readonly("duration_s", &SatellitePass::duration_s,
                               "How long it is above the lowest elevation.")
        .def("time_at_s", &SatellitePass::time_at_s, "elevation_deg"_a,
             "When it rises through this elevation. It sets through it at minus that time.")
        .def("delay_s", &SatellitePass::delay_s, "time_s"_a, "The one-way delay.")
        .def("doppler_hz", &SatellitePass::doppler_hz, "time_s"_a, "The shift of the carrier.");
}

void bind_channel_values(py::module_& module, py::module_&)
{
    bind_record(
        module, "Tap",
        "A steady ray, or with `fading` a Rayleigh tap with the Jakes spectrum, whose gain\n"
        "is the RMS value and doppler_hz the largest. delay_s adds to delay_samples.",
        OTFS_RECORD_FIELD(Tap, gain), OTFS_RECORD_FIELD(Tap, delay_samples),
        OTFS_RECORD_FIELD(Tap, doppler_hz), OTFS_RECORD_FIELD(Tap, fading),
        OTFS_RECORD_FIELD(Tap, delay_s));
    bind_record(
        module, "RandomPaths", "Rays drawn afresh for each frame: see channels.random_paths.",
        OTFS_RECORD_FIELD(RandomPaths, count), OTFS_RECORD_FIELD(RandomPaths, max_delay_bins),
        OTFS_RECORD_FIELD(RandomPaths, max_doppler_bins),
        OTFS_RECORD_FIELD(RandomPaths, power_decay),
        OTFS_RECORD_FIELD(RandomPaths, consecutive_delays));
    bind_record(module, "Train", "A train passing base stations: see channels.high_speed_train.",
                OTFS_RECORD_FIELD(Train, site_spacing_m),
                OTFS_RECORD_FIELD(Train, track_distance_m), OTFS_RECORD_FIELD(Train, speed_kmh),
                OTFS_RECORD_FIELD(Train, max_doppler_hz), OTFS_RECORD_FIELD(Train, start_s));
    bind_motions(module);
    const auto model =
        bind_record(
            module, "ChannelModel",
            "The sum of taps, random paths, a train and a replayed impulse response, perhaps\n"
            "stretched or from a satellite. `channels` makes the usual ones.\n"
            "bulk_delay_samples adds to every delay. None is 0, except that channels which\n"
            "know the frame centre fractional delays in its 0 … max_delay_bins.",
            OTFS_RECORD_FIELD(ChannelModel, taps), OTFS_RECORD_FIELD(ChannelModel, random_paths),
            OTFS_RECORD_FIELD(ChannelModel, train),
            OTFS_RECORD_FIELD(ChannelModel, bulk_delay_samples),
            OTFS_RECORD_FIELD(ChannelModel, impulse_response),
            OTFS_RECORD_FIELD(ChannelModel, replay_start_s),
            OTFS_RECORD_FIELD(ChannelModel, stretch), OTFS_RECORD_FIELD(ChannelModel, satellite))
            .def_readonly_static("largest_tap_count", &ChannelModel::largest_tap_count)
            .def_property_readonly("power_gain", &ChannelModel::power_gain,
                                   "The mean power out for unit power in.");
    // Stored checkpoints know their scenario by this text, which had four fields in 0.1.0.
    define_repr(model, 4, record_fields(py::cast(ChannelModel())));
    bind_record(
        module, "Interferer",
        "Another transmitter: 'fsk', a 'sweep' or 'noise', of this RMS amplitude while it is on.\n"
        "A sweep crosses the bandwidth and returns in period_s. Noise with no bandwidth is white.\n"
        "With a duty below 1 it is on for that share of each period, at a random place.",
        OTFS_RECORD_FIELD(Interferer, kind), OTFS_RECORD_FIELD(Interferer, amplitude),
        OTFS_RECORD_FIELD(Interferer, frequency_hz), OTFS_RECORD_FIELD(Interferer, bandwidth_hz),
        OTFS_RECORD_FIELD(Interferer, period_s), OTFS_RECORD_FIELD(Interferer, duty));
    const auto impairments = bind_record(
        module, "Impairments",
        "A radio's faults, and the Interferers that it hears. The defaults are none.\n"
        "phase_noise_hz is the full 3 dB linewidth; a positive clock offset samples faster.\n"
        "amplifier_saturation is the largest amplitude out of Rapp's amplifier; 0 is linear.",
        OTFS_RECORD_FIELD(Impairments, clock_offset_ppm),
        OTFS_RECORD_FIELD(Impairments, carrier_offset_hz),
        OTFS_RECORD_FIELD(Impairments, phase_noise_hz), OTFS_RECORD_FIELD(Impairments, iq_gain_db),
        OTFS_RECORD_FIELD(Impairments, iq_phase_deg), OTFS_RECORD_FIELD(Impairments, dc_offset),
        OTFS_RECORD_FIELD(Impairments, spur_amplitude), OTFS_RECORD_FIELD(Impairments, spur_hz),
        OTFS_RECORD_FIELD(Impairments, interferers),
        OTFS_RECORD_FIELD(Impairments, amplifier_saturation),
        OTFS_RECORD_FIELD(Impairments, amplifier_smoothness),
        OTFS_RECORD_FIELD(Impairments, amplifier_phase_deg));
    // Stored checkpoints know their scenario by this text, which had eight fields in 0.1.0.
    define_repr(impairments, 8, record_fields(py::cast(Impairments())));
}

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
    py::class_<Random>(module, "Random", "Counter-based random numbers: Threefry-2x32-20.")
        .def(py::init<uint64_t, uint64_t>(), "seed"_a, "stream"_a = 0)
        .def("seek", &Random::seek, "position"_a)
        .def("next", &Random::next, "64 random bits.")
        .def(
            "gaussian",
            [](Random& self, std::size_t count, float variance) {
                Array<gr_complex> values(count);
                without_gil([&, out = writable(values)] { self.fill_gaussian(out, variance); });
                return values;
            },
            "count"_a, "variance"_a = 1.0, "Circular Gaussian values.");

    py::class_<StreamChannel>(module, "_StreamChannel")
        .def("restart", &StreamChannel::restart, "seed"_a, "stream"_a = 0,
             "Back to time 0, in the realisation that the two numbers name.")
        .def("process", &stream_through, "samples"_a, "last"_a = false,
             "The next part of a stream. Up to 10 samples are held back until the last.")
        .def("apply", &apply_stream_channel, "samples"_a,
             "A whole stream, its last echoes included. Call restart() before another.");
    py::class_<ChannelEmulator, StreamChannel>(module, "ChannelEmulator",
                                               "Multipath, Doppler and noise on a stream.")
        .def(py::init([](const ChannelModel& model, double sample_rate_hz, uint64_t seed,
                         float noise_variance) {
                 auto channel = std::make_unique<ChannelEmulator>(model, sample_rate_hz, seed);
                 channel->set_noise_variance(noise_variance);
                 return channel;
             }),
             "model"_a, "sample_rate_hz"_a, "seed"_a = 0, "noise_variance"_a = 0.0)
        .def("set_model", &ChannelEmulator::set_model, "model"_a)
        .def("set_noise_variance", &ChannelEmulator::set_noise_variance, "noise_variance"_a);
    py::class_<ImpairmentEmulator, StreamChannel>(module, "ImpairmentEmulator",
                                                  "A receiver's faults on a stream.")
        .def(py::init<const Impairments&, double, uint64_t>(), "impairments"_a, "sample_rate_hz"_a,
             "seed"_a = 0)
        .def("set_impairments", &ImpairmentEmulator::set_impairments, "impairments"_a);

    py::class_<FrameChannel>(module, "FrameChannel",
                             "A channel on one frame at a time, which knows its ChannelState.")
        .def(py::init([](const FrameFormat& frame, const ChannelModel& model, uint64_t seed,
                         float noise_variance) {
                 auto channel = std::make_unique<FrameChannel>(frame, model, seed);
                 channel->set_noise_variance(noise_variance);
                 return channel;
             }),
             "frame"_a, "model"_a, "seed"_a = 0, "noise_variance"_a = 0.0)
        .def("set_model", &FrameChannel::set_model, "model"_a)
        .def("set_noise_variance", &FrameChannel::set_noise_variance, "noise_variance"_a)
        .def("draw", &FrameChannel::draw, "seed"_a, "stream"_a = 0,
             "Start the realisation of paths and noise that the two numbers name.")
        .def("advance", &FrameChannel::advance, "On to the next frame.")
        .def(
            "apply",
            [](FrameChannel& self, const Array<gr_complex>& values) {
                if (values.ndim() != 1)
                    view_grid(self.frame(), values);
                return apply_frame_channel(self, values);
            },
            "values"_a, "Pass the current frame: samples, or with ideal pulses the TF grid.")
        .def(
            "describe",
            [](FrameChannel& self) {
                ChannelState state(self.frame());
                without_gil([&] { self.describe(state); });
                return state;
            },
            "The current frame's true ChannelState.")
        .def_property_readonly(
            "paths",
            [](const FrameChannel& self) {
                return std::vector<Path>(self.paths().begin(), self.paths().end());
            },
            "The steady rays, given or drawn, with time 0 at the current frame's start.")
        .def_property_readonly("bulk_delay_samples", &FrameChannel::bulk_delay_samples);
}

template <class Block, class... Bases>
using ChannelBlockClass =
    py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_channel_blocks(py::module_& module, py::module_&)
{
    const py::call_guard<py::gil_scoped_release> waits_for_work;
    ChannelBlockClass<tunable_channel>(module, "_tunable_channel")
        .def("set_model", &tunable_channel::set_model, "model"_a, waits_for_work)
        .def("set_snr_db", &tunable_channel::set_snr_db, "snr_db"_a, waits_for_work);
    ChannelBlockClass<channel_emulator, tunable_channel>(
        module, "channel_emulator",
        "Multipath, Doppler and noise on any stream. N0 = signal_power / SNR in each sample.")
        .def(py::init(&channel_emulator::make), "model"_a, "sample_rate_hz"_a,
             "snr_db"_a = no_noise_db, "signal_power"_a = 1.0, "seed"_a = 0)
        .def("set_signal_power", &channel_emulator::set_signal_power, "signal_power"_a,
             waits_for_work);
    ChannelBlockClass<radio_impairments>(module, "radio_impairments",
                                         "A receiver's Impairments on any stream.")
        .def(py::init(&radio_impairments::make), "impairments"_a, "sample_rate_hz"_a, "seed"_a = 0)
        .def("set_impairments", &radio_impairments::set_impairments, "impairments"_a,
             waits_for_work);
    ChannelBlockClass<frame_channel, tunable_channel>(
        module, "frame_channel",
        "Frames of samples, or TF grids with ideal pulses, in; the same [and the true channel]\n"
        "out. N0 = 1 / SNR.")
        .def(py::init(&frame_channel::make), "frame"_a, "model"_a, "snr_db"_a = no_noise_db,
             "seed"_a = 0);
    ChannelBlockClass<channel_source, tunable_channel>(
        module, "channel_source", "Each frame's channel, for driven_channel and a TX window.")
        .def(py::init(&channel_source::make), "frame"_a, "model"_a, "snr_db"_a = no_noise_db,
             "seed"_a = 0);
    ChannelBlockClass<driven_channel>(
        module, "driven_channel",
        "Frames and their channels in; the frames through those channels, with their noise, out.")
        .def(py::init(&driven_channel::make), "frame"_a, "seed"_a = 0);
}

const Section channel_values_section(Stage::values, bind_channel_values);
const Section channel_kernels_section(Stage::kernels, bind_channel_kernels);
const Section channel_blocks_section(Stage::blocks, bind_channel_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
