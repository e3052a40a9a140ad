// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/echo_filter.h"

#include "binding.h"

namespace gr::otfs_window::bindings
{
namespace
{

using ShapeValues = std::tuple<double, double, double, double, double>;

kernel::EchoShape echo_shape_of(const ShapeValues& values)
{
    return std::apply([](auto... each) { return kernel::EchoShape{each...}; }, values);
}

void bind_echo_filter(py::module_&, py::module_& module)
{
    module.attr("_echo_block_len") = kernel::echo_block_len;
    module.def(
        "_add_echo",
        [](const Array<gr_complex>& sent, const ShapeValues& shape, gr_complex gain,
           Array<gr_complex> received) {
            without_gil([&, x = view(sent), y = writable(received)] {
                kernel::add_echo(x, echo_shape_of(shape), gain, y);
            });
        },
        "sent"_a, "shape"_a, "gain"_a, "received"_a.noconvert());
    module.def(
        "_match_echo",
        [](const Array<gr_complex>& sent, const ShapeValues& shape,
           const Array<gr_complex>& received) {
            const py::ssize_t blocks =
                (received.size() + kernel::echo_block_len - 1) / kernel::echo_block_len;
            Array<gr_complex> sums({py::ssize_t(2), blocks});
            without_gil([&, x = view(sent), y = view(received), out = writable(sums)] {
                kernel::match_echo(x, echo_shape_of(shape), y, out.first(blocks),
                                   out.subspan(blocks));
            });
            return sums;
        },
        "sent"_a, "shape"_a, "received"_a);
}

const Section echo_filter_section(Stage::kernels, bind_echo_filter);

} // namespace
} // namespace gr::otfs_window::bindings
