// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

#include <gnuradio/otfs_window/kernel/resampler.h>
#include <gnuradio/otfs_window/resampler.h>

namespace gr::otfs_window::bindings
{
namespace
{

Array<gr_complex> resample_array(const Array<gr_complex>& samples, double input_rate_hz,
                                 double output_rate_hz)
{
    if (samples.ndim() != 1)
        throw py::value_error("samples must have one dimension");
    kernel::Resampler core(input_rate_hz, output_rate_hz);
    Array<gr_complex> result(py::ssize_t(core.outputs_before(samples.size())));
    without_gil([&core, in = view(samples), out = writable(result)] { core.apply(in, out); });
    return result;
}

void bind_resampling(py::module_& module, py::module_& kernel)
{
    kernel.def("resample", &resample_array, "samples"_a, "input_rate_hz"_a, "output_rate_hz"_a, R"(
Return a flat array of n complex samples at another rate: ⌈n · ratio⌉ of them, with no delay.

The rates may differ by a factor of up to 64. Within ±0.44 of the lower rate, the error is below
−62 dB.
)");
    BlockClass<resampler>(module, "resampler", R"(
A block that changes the sample rate by a factor of up to 64, and keeps a radio's tags true.

Each burst is resampled alone, and comes out whole without waiting for the next. The tags
`tx_sob`, `tx_eob`, `tx_time`, `rx_time` and `rx_rate` are corrected.

- `length_tag`: The key of the bursts' length tag, which is corrected too; empty for none.
- `clip`: Whether to keep I and Q within ±2047/2048, the range of a 12-bit converter.
)")
        .def(py::init(&resampler::make), "input_rate_hz"_a, "output_rate_hz"_a, py::kw_only(),
             "length_tag"_a = "packet_len", "clip"_a = false)
        .def("set_rates", &resampler::set_rates, "input_rate_hz"_a, "output_rate_hz"_a,
             "Change both rates, in Hz, from the next sample that is outside a burst.");
}

const Section resampling_section(Stage::blocks, bind_resampling);

} // namespace
} // namespace gr::otfs_window::bindings
