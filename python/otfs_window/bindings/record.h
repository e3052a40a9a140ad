// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binding.h"

/*! \file Binds a plain struct so that it behaves as a frozen dataclass. */

namespace gr::otfs_window::bindings
{

using FieldNames = std::vector<const char*>;

inline py::dict record_fields(const py::object& self)
{
    py::dict fields;
    for (const py::handle name : self.attr("__match_args__"))
        fields[name] = self.attr(name);
    return fields;
}

inline py::tuple record_values(const py::object& self)
{
    return {record_fields(self).attr("values")()};
}

inline py::object plain_value(const py::handle& value)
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
inline void define_repr(const py::object& type, std::size_t always_shown,
                        const py::dict& defaults = {})
{
    const auto text = [always_shown, defaults](const py::object& self) {
        py::dict shown;
        for (const auto& [name, value] : record_fields(self)) {
            if (shown.size() < always_shown || !value.equal(defaults[name]))
                shown[name] = value;
        }
        return call_text(py::type::of(self).attr("__name__"), shown);
    };
    type.attr("__repr__") = py::cpp_function(text, py::name("__repr__"), py::is_method(type));
}

/*! Makes an immutable class behave as a frozen dataclass. `names` are in the constructor's order.
 */
inline void make_record(const py::object& type, const FieldNames& names)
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
        "Return every field by its name, with nested ones as dictionaries too.");
    method(
        "replace",
        [](const py::object& self, const py::kwargs& changes) {
            const py::dict fields = record_fields(self);
            fields.attr("update")(changes);
            return py::type::of(self)(**fields);
        },
        "Return a copy with the fields that are given as keywords changed.");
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
    const char* help;
};
template <class Record, class Value>
RecordField(const char*, Value Record::*, const char*) -> RecordField<Record, Value>;
#define OTFS_RECORD_FIELD(Record, name, help)                                                      \
    RecordField { #name, &Record::name, help }

template <class Record, class = void>
inline constexpr bool can_validate = false;
template <class Record>
inline constexpr bool can_validate<Record, std::void_t<decltype(&Record::validate)>> = true;

/*! `fields` are all of the struct's, in order. Their defaults are the struct's own. */
template <class Record, class... Values>
py::class_<Record> bind_record(py::module_& module, const char* name, const char* help,
                               RecordField<Record, Values>... fields)
{
    py::class_<Record> type(module, name, help);
    const Record defaults;
    type.def(py::init([](Values... values) {
                 Record record{std::move(values)...};
                 if constexpr (can_validate<Record>)
                     record.validate();
                 return record;
             }),
             py::arg_v(fields.name, defaults.*fields.member)...);
    (type.def_readonly(fields.name, fields.member, fields.help), ...);
    make_record(type, {fields.name...});
    return type;
}

} // namespace gr::otfs_window::bindings
