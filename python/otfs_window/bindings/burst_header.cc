// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/burst_header.h>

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

void bind_burst_header(py::module_& module, py::module_&)
{
    py::class_<BurstHeader>(module, "BurstHeader", R"(
The immutable header of a burst in air format 2.

The constructor takes the fields, and refuses any that is out of range.
`kernel.PacketTransmitter.header_for` gives a header that suits a link.
)")
        .def(py::init(&make_burst_header), "symbols"_a, "message_bytes"_a, py::kw_only(),
             "modulation"_a = "qpsk", "coded"_a = true, "length_class"_a = 0, "layers"_a = 1,
             "redundancy_version"_a = 0, "type"_a = 0, "source"_a = 0, "destination"_a = 0,
             "stream"_a = 0, "sequence"_a = 0)
        .def_readonly("symbols", &BurstHeader::symbols,
                      "The multicarrier symbols that follow the header.")
        .def_readonly("message_bytes", &BurstHeader::message_bytes,
                      "The length of the message in bytes, without its CRC.")
        .def_readonly("modulation", &BurstHeader::modulation,
                      "The message's modulation, such as '16qam'.")
        .def_readonly("coded", &BurstHeader::coded, "Whether the message has an LDPC code.")
        .def_readonly("length_class", &BurstHeader::length_class,
                      "The header's size, from 0 to 3. It takes at least 144 cells, and each step "
                      "doubles that.")
        .def_readonly("layers", &BurstHeader::layers, "The spatial layers, 1 or 2.")
        .def_readonly("redundancy_version", &BurstHeader::redundancy_version,
                      "The LDPC code's redundancy version, from 0 to 3.")
        .def_readonly(
            "type", &BurstHeader::type,
            "How the message is laid out, from 0 to 7. A message of type 0 holds packets.")
        .def_readonly("source", &BurstHeader::source, "The sender's address, from 0 to 255.")
        .def_readonly("destination", &BurstHeader::destination,
                      "The receiver's address, from 0 to 255, where 0 means anyone.")
        .def_readonly(
            "stream", &BurstHeader::stream,
            "A number from 0 to 65,535 that tells one run of sequence numbers from another.")
        .def_readonly("sequence", &BurstHeader::sequence,
                      "The sequence number of the first packet, below 2²⁰.")
        .def(
            "replace",
            [](const BurstHeader& self, const py::kwargs& changes) {
                py::dict fields = burst_header_fields(self);
                fields.attr("update")(changes);
                return burst_header_from(fields);
            },
            "Return a copy with the fields that are given as keywords changed.")
        .def(
            "to_bytes",
            [](const BurstHeader& self) {
                const auto bytes = kernel::serialize_burst_header(self);
                return py::bytes(reinterpret_cast<const char*>(bytes.data()), bytes.size());
            },
            "Return the header's 15 bytes, CRC included.")
        .def_static(
            "from_bytes",
            [](const py::bytes& data) {
                const std::string text = data;
                return kernel::parse_burst_header(std::vector<uint8_t>(text.begin(), text.end()));
            },
            "data"_a, "Return the header in these 15 bytes, or None if they are no valid header.")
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

const Section burst_header_section(Stage::values, bind_burst_header);

} // namespace
} // namespace gr::otfs_window::bindings
