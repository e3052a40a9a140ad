// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace pybind11::literals;

/*!
 * Makes an enumeration that has EnumNames a string in Python. Use at global scope. The
 * specialisations for those that every file needs are below.
 */
#define OTFS_ENUM_AS_STRING(Enum)                                                                  \
    template <>                                                                                    \
    struct pybind11::detail::type_caster<Enum> : gr::otfs_window::bindings::NameCaster<Enum> {     \
    }

namespace gr::otfs_window::bindings
{

template <class Enum>
struct NameCaster {
    PYBIND11_TYPE_CASTER(Enum, py::detail::const_name("str"));
    bool load(py::handle source, bool)
    {
        if (!py::isinstance<py::str>(source))
            return false;
        value = from_name<Enum>(source.cast<std::string>());
        return true;
    }
    static py::handle cast(Enum source, py::return_value_policy, py::handle)
    {
        return py::str(name_of(source)).release();
    }
};

/*! Accepts anything NumPy can convert, and copies only if it must. */
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
Span<const T> view(const Array<T>& array)
{
    return {array.data(), std::size_t(array.size())};
}

template <class T>
Span<T> writable(Array<T>& array)
{
    return {array.mutable_data(), std::size_t(array.size())};
}

template <class Range>
auto copy_of(const Range& values)
{
    using T = std::remove_const_t<std::remove_pointer_t<decltype(values.data())>>;
    return Array<T>(py::ssize_t(values.size()), values.data());
}

inline Array<gr_complex> new_grid(const FrameFormat& frame)
{
    return Array<gr_complex>({frame.doppler_bins(), frame.delay_bins()});
}

inline Array<gr_complex> copy_of_grid(const FrameFormat& frame, ConstSamples cells)
{
    return Array<gr_complex>({frame.doppler_bins(), frame.delay_bins()}, cells.data());
}

/*! An N × M or flat array; a transposed grid has the right size, so its shape is checked. */
inline ConstSamples view_grid(const FrameFormat& frame, const Array<gr_complex>& grid)
{
    const bool flat = grid.ndim() == 1 && grid.size() == frame.cell_count();
    if (!flat && (grid.ndim() != 2 || grid.shape(0) != frame.doppler_bins() ||
                  grid.shape(1) != frame.delay_bins()))
        throw py::value_error(py::str("the grid must have shape (doppler_bins, delay_bins) = {}; "
                                      "got {}")
                                  .format(py::make_tuple(frame.doppler_bins(), frame.delay_bins()),
                                          grid.attr("shape")));
    return view(grid);
}

/*! Runs a kernel call with the GIL released. Make every view before it. */
template <class Call>
auto without_gil(Call call)
{
    const py::gil_scoped_release release;
    return call();
}

/*! Such as "Name(a=1, b='x')". */
inline py::str call_text(const py::object& name, const py::dict& arguments)
{
    py::list parts;
    for (const auto& [keyword, value] : arguments)
        parts.append(py::str("{}={!r}").format(keyword, value));
    return py::str("{}({})").format(name, py::str(", ").attr("join")(parts));
}

/*! A type must be bound before a signature that has it as a default argument, or derives from it.
 */
enum class Stage { frame, values, kernels, composite_kernels, blocks, after_blocks };

/*!
 * One static Section in each binding file adds its names to the module. `kernel` is the submodule
 * otfs_window.kernel.
 */
struct Section {
    using Bind = void (*)(py::module_& module, py::module_& kernel);
    Section(Stage stage, Bind bind);
};

} // namespace gr::otfs_window::bindings

OTFS_ENUM_AS_STRING(gr::otfs_window::Modulation);
OTFS_ENUM_AS_STRING(gr::otfs_window::CodeRate);
OTFS_ENUM_AS_STRING(gr::otfs_window::Prefix);
OTFS_ENUM_AS_STRING(gr::otfs_window::Pilot);
OTFS_ENUM_AS_STRING(gr::otfs_window::Pulse);
OTFS_ENUM_AS_STRING(gr::otfs_window::DetectorMethod);
