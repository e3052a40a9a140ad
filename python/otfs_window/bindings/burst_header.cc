// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/burst_header.h>

#include <cmath>

namespace gr::otfs_window::bindings
{
namespace
{

py::dict burst_header_fields(const BurstHeader& header)
{
    py::dict fields;
    auto store = [&](const char* name, const auto& value) { fields[name] = value; };
    header.describe(store);
    return fields;
}

BurstHeader make_burst_header(int symbols, int message_bytes, Modulation modulation, bool coded,
                              int length_class, int layers, int redundancy_version, int type,
                              int source, int destination, int stream, uint32_t sequence)
{
    const BurstHeader header{length_class, modulation, coded,         layers, redundancy_version,
                             type,         symbols,    message_bytes, source, destination,
                             stream,       sequence};
    kernel::serialize_burst_header(header); // checks every field
    return header;
}

BurstHeader burst_header_from(const py::dict& fields)
{
    return py::type::of<BurstHeader>()(**fields).cast<BurstHeader>();
}

void bind_burst_header(py::module_& module)
{
    py::class_<BurstHeader>(module, "BurstHeader",
                            "The immutable header of a burst in air format 2.")
        .def(py::init(&make_burst_header), "symbols"_a, "message_bytes"_a, py::kw_only(),
             "modulation"_a = "qpsk", "coded"_a = true, "length_class"_a = 0, "layers"_a = 1,
             "redundancy_version"_a = 0, "type"_a = 0, "source"_a = 0, "destination"_a = 0,
             "stream"_a = 0, "sequence"_a = 0)
        .def_readonly("symbols", &BurstHeader::symbols, "After the header.")
        .def_readonly("message_bytes", &BurstHeader::message_bytes, "Without the CRC.")
        .def_readonly("modulation", &BurstHeader::modulation, "Of the message.")
        .def_readonly("coded", &BurstHeader::coded, "Whether the message has an LDPC code.")
        .def_readonly("length_class", &BurstHeader::length_class,
                      "0 to 3; each doubles the header.")
        .def_readonly("layers", &BurstHeader::layers, "1 or 2.")
        .def_readonly("redundancy_version", &BurstHeader::redundancy_version, "0 to 3.")
        .def_readonly("type", &BurstHeader::type, "0 to 7. A message of type 0 holds packets.")
        .def_readonly("source", &BurstHeader::source, "An address, 0 to 255.")
        .def_readonly("destination", &BurstHeader::destination, "An address; 0 is anyone.")
        .def_readonly("stream", &BurstHeader::stream,
                      "Tells one run of sequence numbers from another.")
        .def_readonly("sequence", &BurstHeader::sequence, "Of the first packet.")
        .def(
            "replace",
            [](const BurstHeader& self, const py::kwargs& changes) {
                py::dict fields = burst_header_fields(self);
                fields.attr("update")(changes);
                return burst_header_from(fields);
            },
            "A copy with some fields changed.")
        .def(
            "to_bytes",
            [](const BurstHeader& self) {
                const auto bytes = kernel::serialize_burst_header(self);
                return py::bytes(reinterpret_cast<const char*>(bytes.data()), bytes.size());
            },
            "Its 15 bytes, CRC included.")
        .def_static(
            "from_bytes",
            [](const py::bytes& data) {
                const std::string text = data;
                return kernel::parse_burst_header(std::vector<uint8_t>(text.begin(), text.end()));
            },
            "data"_a, "None if the bytes are no valid header.")
        .def(
            "__eq__",
            [](const BurstHeader& a, const BurstHeader& b) {
                return kernel::serialize_burst_header(a) == kernel::serialize_burst_header(b);
            },
            py::is_operator())
        .def("__hash__", [](const BurstHeader& self) { return self.sequence; })
        .def("__repr__",
             [](const BurstHeader& self) {
                 return py::str("BurstHeader(**{})").format(burst_header_fields(self));
             })
        .def(py::pickle(&burst_header_fields, &burst_header_from));
}

std::optional<double> known_snr_db(const Mode& mode)
{
    return std::isnan(mode.least_snr_db) ? std::nullopt : std::optional(mode.least_snr_db);
}

py::tuple mode_state(const Mode& mode)
{
    return py::make_tuple(mode.modulation, mode.code_rate, known_snr_db(mode));
}

void bind_modes(py::module_& module)
{
    py::class_<Mode>(module, "Mode", "A modulation and a code rate.")
        .def_readonly("modulation", &Mode::modulation, "Such as '16qam'.")
        .def_readonly("code_rate", &Mode::code_rate, "The highest, as a number; 1 is uncoded.")
        .def_property_readonly(
            "least_snr_db", &known_snr_db,
            "The link's SNR from which it gives most goodput on mobile in fast EVA; None if "
            "it is not one of MODES.")
        .def_property_readonly("bits_per_cell", &Mode::bits_per_cell, "Of the message.")
        .def(
            "__eq__",
            [](const Mode& a, const Mode& b) { return mode_state(a).equal(mode_state(b)); },
            py::is_operator())
        .def("__hash__", [](const Mode& self) { return py::hash(mode_state(self)); })
        .def("__repr__",
             [](const Mode& self) {
                 return py::str("Mode(modulation={!r}, code_rate={}, least_snr_db={})")
                     .format(*mode_state(self));
             })
        .def(py::pickle(&mode_state, [](const py::tuple& state) {
            return Mode{state[0].cast<Modulation>(), state[1].cast<double>(),
                        state[2].cast<std::optional<double>>().value_or(NAN)};
        }));
    module.attr("MODES") = py::tuple(py::cast(std::vector<Mode>(modes().begin(), modes().end())));
    module.def("mcs_for_snr", &mcs_for_snr, "snr_db"_a,
               "The index in MODES with most goodput at this SNR, in fast EVA on one antenna.");
}

const Section burst_header_section(Stage::values, [](py::module_& module, py::module_&) {
    bind_burst_header(module);
    bind_modes(module);
});

} // namespace
} // namespace gr::otfs_window::bindings
