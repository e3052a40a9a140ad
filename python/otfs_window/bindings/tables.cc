// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/link_config.h>
#include <gnuradio/otfs_window/kernel/packet_header.h>

namespace gr::otfs_window::bindings
{
namespace
{

template <class... Enums>
std::map<std::string, std::vector<std::string>> names_of_enumerations()
{
    return {{EnumNames<Enums>::what,
             {EnumNames<Enums>::names.begin(), EnumNames<Enums>::names.end()}}...};
}

// What _tables.py shows to the rest of Python.
void bind_tables(py::module_& module, py::module_&)
{
#define OTFS_TABLE_ROW(name, ...) {#name, __VA_ARGS__},
    using Rows = std::vector<std::vector<const char*>>;
    module.def("_detectors", [] { return Rows{OTFS_DETECTORS(OTFS_TABLE_ROW)}; });
    module.def("_estimators", [] { return Rows{OTFS_ESTIMATORS(OTFS_TABLE_ROW)}; });
    module.def("_enumerations", &names_of_enumerations<Modulation, CodeRate, Prefix, Pilot, Pulse>);
    module.def("_largest_payload_bytes", [] { return LinkConfig::largest_payload_bytes; });
    module.def("_sequence_modulus", [] { return PacketHeader::sequence_modulus; });
}

const Section tables_section(Stage::values, bind_tables);

} // namespace
} // namespace gr::otfs_window::bindings
