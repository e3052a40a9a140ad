// SPDX-License-Identifier: GPL-3.0-or-later
#include "record.h"

#include <gnuradio/otfs_window/kernel/channel_emulator.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::InterfererKind);

namespace gr::otfs_window::bindings
{
namespace
{

void bind_paths(py::module_& module)
{
    bind_record(
        module, "Tap", R"(
One path of a `ChannelModel`: a steady ray, or a Rayleigh tap with the Jakes Doppler spectrum.

Like the other parts of a model it is immutable, and its constructor takes its fields.
)",
        OTFS_RECORD_FIELD(Tap, gain, "The complex amplitude gain, or a fading tap's RMS gain."),
        OTFS_RECORD_FIELD(Tap, delay_samples, "The delay in samples, which may be fractional."),
        OTFS_RECORD_FIELD(Tap, doppler_hz,
                          "The Doppler shift in Hz, or a fading tap's largest shift."),
        OTFS_RECORD_FIELD(Tap, fading, "Whether the tap fades."),
        OTFS_RECORD_FIELD(Tap, delay_s,
                          "A further delay in seconds, for a model that suits any sample rate."));
    bind_record(
        module, "RandomPaths",
        "A rule for drawing rays afresh for each frame. `channels.random_paths` makes a model of "
        "one.",
        OTFS_RECORD_FIELD(RandomPaths, count, "The number of rays."),
        OTFS_RECORD_FIELD(RandomPaths, max_delay_bins,
                          "The largest delay in bins, or None for the frame's l_max."),
        OTFS_RECORD_FIELD(
            RandomPaths, max_doppler_bins,
            "The largest Doppler either way in bins, or None for the frame's k_max + ½."),
        OTFS_RECORD_FIELD(
            RandomPaths, power_decay,
            "A ray at delay bin l has a mean power in proportion to exp(−power_decay · l)."),
        OTFS_RECORD_FIELD(RandomPaths, consecutive_delays,
                          "Whether ray i lies at delay bin i, in place of a random one."));
    bind_record(
        module, "Train", R"(
The high-speed train of 3GPP TS 36.141 B.3: one steady ray whose Doppler swings as the train
passes each base station.

The defaults are scenario 1. `channels.high_speed_train` makes a model of one.
)",
        OTFS_RECORD_FIELD(Train, site_spacing_m, "The distance between base stations in metres."),
        OTFS_RECORD_FIELD(Train, track_distance_m,
                          "The distance from a base station to the track in metres."),
        OTFS_RECORD_FIELD(Train, speed_kmh, "The train's speed in km/h."),
        OTFS_RECORD_FIELD(Train, max_doppler_hz, "The Doppler shift of a ray met head on, in Hz."),
        OTFS_RECORD_FIELD(Train, start_s,
                          "The time since the train was halfway between stations, or None to let "
                          "the seed pick it."));
}

void bind_motions(py::module_& module)
{
    bind_record(
        module, "Stretch", R"(
Wideband Doppler: a path's shift ν also compresses its time, by 1 + ν / carrier_hz.

`channels.stretched` adds it to a model.
)",
        OTFS_RECORD_FIELD(Stretch, carrier_hz, "The carrier frequency in Hz."),
        OTFS_RECORD_FIELD(Stretch, common_doppler_hz, "A shift in Hz that adds to every path's."),
        OTFS_RECORD_FIELD(Stretch, period_s,
                          "The period in seconds with which each path's own Doppler swings, or "
                          "None if it is steady."));
    bind_record(
        module, "SatellitePass", R"(
A satellite in a circular orbit, whose changing range shifts and stretches every path alike.

Times are in seconds from the highest point of the pass. The Earth does not turn.
`channels.satellite_pass` adds a pass to a model.
)",
        OTFS_RECORD_FIELD(SatellitePass, altitude_km,
                          "The height of the orbit in km, from 100 to 50,000."),
        OTFS_RECORD_FIELD(SatellitePass, carrier_hz, "The carrier frequency in Hz."),
        OTFS_RECORD_FIELD(SatellitePass, peak_elevation_deg,
                          "The elevation at the highest point, in degrees."),
        OTFS_RECORD_FIELD(SatellitePass, lowest_elevation_deg,
                          "The elevation at which the pass begins and ends, in degrees."),
        OTFS_RECORD_FIELD(
            SatellitePass, start_s,
            "The time of the first sample, or None to let the seed pick one within the pass."))
        .def_property_readonly("duration_s", &SatellitePass::duration_s,
                               "The time above the lowest elevation, in seconds.")
        .def("time_at_s", &SatellitePass::time_at_s, "elevation_deg"_a,
             "Return the time, at most 0, at which it rises through this elevation. It sets at "
             "minus that.")
        .def("delay_s", &SatellitePass::delay_s, "time_s"_a,
             "Return the one-way delay at this time, in seconds.")
        .def("doppler_hz", &SatellitePass::doppler_hz, "time_s"_a,
             "Return the carrier's Doppler shift at this time, in Hz. It is positive while "
             "approaching.");
}

void bind_channel_model(py::module_& module)
{
    const auto model =
        bind_record(module, "ChannelModel", R"(
An immutable description of a channel. A seed picks one realisation of it.

The channel is the sum of its taps, random paths, train and replayed impulse response, and needs
at least one of them. The constructor takes the fields, and the functions of `channels` make the
usual models.

- `largest_tap_count`: The limit on the number of taps, which is 1,024.

Example:

    >>> model = otfs.ChannelModel([otfs.Tap(1.0), otfs.Tap(0.5, delay_samples=3, doppler_hz=900)])
    >>> model.power_gain
    1.25
)",
                    OTFS_RECORD_FIELD(ChannelModel, taps, "The list of `Tap` objects."),
                    OTFS_RECORD_FIELD(ChannelModel, random_paths,
                                      "The `RandomPaths` that are drawn for each frame, or None."),
                    OTFS_RECORD_FIELD(ChannelModel, train, "The `Train`, or None."),
                    OTFS_RECORD_FIELD(ChannelModel, bulk_delay_samples, R"(
A delay in samples that adds to every path's. None means 0, except that a channel which knows
the frame then centres fractional delays in its range of 0 to `max_delay_bins`.
)"),
                    OTFS_RECORD_FIELD(ChannelModel, impulse_response,
                                      "The `ImpulseResponse` that is replayed in a loop, or None."),
                    OTFS_RECORD_FIELD(ChannelModel, replay_start_s, R"(
The response's time at the first sample, in seconds. With None a stream starts at 0, and each
simulated frame at a random time.
)"),
                    OTFS_RECORD_FIELD(ChannelModel, stretch,
                                      "The `Stretch` that acts on every path, or None."),
                    OTFS_RECORD_FIELD(ChannelModel, satellite,
                                      "The `SatellitePass` that acts on every path, or None."))
            .def_readonly_static("largest_tap_count", &ChannelModel::largest_tap_count)
            .def_property_readonly(
                "power_gain", &ChannelModel::power_gain,
                "The mean output power for an input of unit power, as a linear ratio.");
    // Stored checkpoints know their scenario by this text, which had four fields in 0.1.0.
    define_repr(model, 4, record_fields(py::cast(ChannelModel())));
}

void bind_impairments(py::module_& module)
{
    bind_record(module, "Interferer",
                "Another transmitter, as the receiver hears it. `Impairments.interferers` holds a "
                "list of them.",
                OTFS_RECORD_FIELD(Interferer, kind, R"(
One of 'fsk' (random bits, at a symbol rate of half the bandwidth), 'sweep' (a tone that crosses
the bandwidth and returns in each period) or 'noise' (Gaussian, and flat over the bandwidth).
)"),
                OTFS_RECORD_FIELD(Interferer, amplitude,
                                  "The RMS amplitude while it is on, in the units of the samples."),
                OTFS_RECORD_FIELD(Interferer, frequency_hz,
                                  "Its centre frequency in Hz, relative to the receiver's."),
                OTFS_RECORD_FIELD(Interferer, bandwidth_hz,
                                  "Its bandwidth in Hz. Noise with a bandwidth of 0 is white."),
                OTFS_RECORD_FIELD(Interferer, period_s,
                                  "The period of the sweep and of the pulses, in seconds."),
                OTFS_RECORD_FIELD(Interferer, duty,
                                  "The share of each period, from 0 to 1, for which it is on. The "
                                  "pulse falls at a random place."));
    const auto impairments = bind_record(
        module, "Impairments", R"(
A radio's faults, and the interferers that it hears. The defaults are none.

An `ImpairmentEmulator` applies them in this order: clock offset, amplifier, oscillator,
interferers, IQ imbalance, DC offset and spur. The simulator and `AntennaChannel` put the
amplifier at the transmitter, before the channel.
)",
        OTFS_RECORD_FIELD(Impairments, clock_offset_ppm,
                          "How much too fast the receiver samples, in parts per million."),
        OTFS_RECORD_FIELD(Impairments, carrier_offset_hz,
                          "How far above the centre the signal appears, in Hz."),
        OTFS_RECORD_FIELD(Impairments, phase_noise_hz,
                          "The full 3 dB linewidth of a free-running oscillator, in Hz."),
        OTFS_RECORD_FIELD(Impairments, iq_gain_db, "The gain of Q over that of I, in dB."),
        OTFS_RECORD_FIELD(Impairments, iq_phase_deg,
                          "The quadrature error φ in degrees: Q becomes Q·cos φ + I·sin φ."),
        OTFS_RECORD_FIELD(Impairments, dc_offset,
                          "A complex constant that is added, in the units of the samples."),
        OTFS_RECORD_FIELD(Impairments, spur_amplitude,
                          "The amplitude of a spurious tone, in the units of the samples."),
        OTFS_RECORD_FIELD(Impairments, spur_hz, "The frequency of that tone, in Hz."),
        OTFS_RECORD_FIELD(Impairments, interferers, "A list of up to 64 `Interferer` objects."),
        OTFS_RECORD_FIELD(Impairments, amplifier_saturation,
                          "The largest amplitude out of a Rapp amplifier with a small-signal gain "
                          "of 1; 0 is linear."),
        OTFS_RECORD_FIELD(Impairments, amplifier_smoothness,
                          "Rapp's exponent p. A larger one sharpens the knee."),
        OTFS_RECORD_FIELD(Impairments, amplifier_phase_deg,
                          "The phase shift that full saturation approaches, in degrees."));
    // Stored checkpoints know their scenario by this text, which had eight fields in 0.1.0.
    define_repr(impairments, 8, record_fields(py::cast(Impairments())));
}

const Section channel_values_section(Stage::values, [](py::module_& module, py::module_&) {
    bind_paths(module);
    bind_motions(module);
    bind_channel_model(module);
    bind_impairments(module);
});

} // namespace
} // namespace gr::otfs_window::bindings
