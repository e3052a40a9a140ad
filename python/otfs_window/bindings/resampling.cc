// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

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
    kernel.def("resample", &resample_array, "samples"_a, "input_rate_hz"_a, "output_rate_hz"_a,
               "The n samples at another rate: ceil(n * ratio) of them, with no delay. The rates "
               "may differ by a factor of up to 64.");
    py::class_<resampler, gr::block, gr::basic_block, resampler::sptr>(
        module, "resampler",
        "A change of sample rate, by a factor of up to 64, that keeps bursts whole and the tags "
        "tx_sob, tx_eob, tx_time, rx_time, rx_rate and length_tag true. clip keeps I and Q within "
        "a converter's range.")
        .def(py::init(&resampler::make), "input_rate_hz"_a, "output_rate_hz"_a, py::kw_only(),
             "length_tag"_a = "packet_len", "clip"_a = false)
        .def("set_rates", &resampler::set_rates, "input_rate_hz"_a, "output_rate_hz"_a,
             "From the next sample that is outside a burst.");
}

const Section resampling_section(Stage::blocks, bind_resampling);

} // namespace
} // namespace gr::otfs_window::bindings
