// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/scrambler.h>
#include <gnuradio/otfs_window/kernel/simd_level.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::SimdLevel);

namespace gr::otfs_window::bindings
{
namespace
{

using Complexes = Array<gr_complex>;

Complexes window_values(const Window& window)
{
    return Complexes({window.doppler_bins(), window.delay_bins()}, window.values().data());
}

Window window_from_values(const Complexes& values)
{
    FrameSpec spec;
    spec.doppler_bins = values.shape(0);
    spec.delay_bins = values.shape(1);
    return {FrameFormat(spec), view(values)};
}

Window make_window(const FrameFormat& frame, const std::optional<Complexes>& values,
                   const std::optional<Complexes>& time, const std::optional<Complexes>& frequency)
{
    if (values && (time || frequency))
        throw py::value_error("give a window either as values or as time and frequency factors");
    if (values)
        return {frame, view_grid(frame, *values)};
    if ((time && time->size() == 0) || (frequency && frequency->size() == 0))
        throw py::value_error("a window factor must not be empty; leave it out for all ones");
    return {frame, time ? view(*time) : ConstSamples(),
            frequency ? view(*frequency) : ConstSamples()};
}

void bind_window(py::module_& module, py::module_&)
{
    py::class_<Window>(module, "Window", R"(
A time-frequency window U[n, m] for either side of the link, scaled so that the mean |U|² is 1.

With only a frame it is rectangular. Otherwise give `values`, of shape (N, M), or the factors
`time`, of shape (N,), and `frequency`, of shape (M,). Subcarriers are in FFT order, and a
factor left out is all ones. `windows` has the usual designs.
)")
        .def(py::init(&make_window), "frame"_a, "values"_a = py::none(), py::kw_only(),
             "time"_a = py::none(), "frequency"_a = py::none())
        .def_property_readonly("values", &window_values,
                               "A complex copy of U[n, m], with shape (N, M).")
        .def(py::pickle(&window_values, &window_from_values));
}

/*! A kernel with the frame that gives its arrays their shapes. */
template <class Kernel>
struct Framed {
    explicit Framed(const FrameFormat& format) : frame(format), kernel(format) {}
    FrameFormat frame;
    Kernel kernel;
};

enum class Shape { grid, samples, data };

template <class Kernel, class Method>
auto array_method(Method method, Shape from, Shape to)
{
    return [=](Framed<Kernel>& self, const Complexes& input) {
        const FrameFormat& frame = self.frame;
        Complexes output =
            to == Shape::grid
                ? new_grid(frame)
                : Complexes(to == Shape::samples ? frame.frame_len() : frame.data_cell_count());
        const ConstSamples in = from == Shape::grid ? view_grid(frame, input) : view(input);
        const Samples out = writable(output);
        without_gil([&] { (self.kernel.*method)(in, out); });
        return output;
    };
}

template <class Kernel>
auto framed_class(py::module_& module, const char* name, const char* help)
{
    return py::class_<Framed<Kernel>>(module, name, help)
        .def(py::init<const FrameFormat&>(), "frame"_a);
}

template <class Kernel>
void bind_modulator(py::module_& module, const char* name, const char* help)
{
    framed_class<Kernel>(module, name, help)
        .def("modulate", array_method<Kernel>(&Kernel::modulate, Shape::grid, Shape::samples),
             "grid"_a,
             "Return the `frame.frame_len` samples, prefixes included, for a grid of shape (N, M).")
        .def("demodulate", array_method<Kernel>(&Kernel::demodulate, Shape::samples, Shape::grid),
             "samples"_a,
             "Return the grid of shape (N, M) for one aligned frame of `frame.frame_len` samples.");
}

void bind_transforms(py::module_& module)
{
    using namespace kernel;
    framed_class<SymplecticFft>(module, "SymplecticFft", R"(
The unitary transforms between the delay-Doppler grid and the time-frequency (TF) grid.

The ISFFT is X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM). With a lattice of pilots it
acts on the data columns alone, and moves the pilot columns to their subcarriers.
)")
        .def("isfft", array_method<SymplecticFft>(&SymplecticFft::isfft, Shape::grid, Shape::grid),
             "grid"_a, "Return the (N, M) TF grid for an (N, M) delay-Doppler grid.")
        .def("sfft", array_method<SymplecticFft>(&SymplecticFft::sfft, Shape::grid, Shape::grid),
             "tf"_a, "Return the (N, M) delay-Doppler grid for an (N, M) TF grid.");
    bind_modulator<Multicarrier>(module, "Multicarrier",
                                 "The modulator between the TF grid and samples: a unitary IFFT "
                                 "for each symbol, and the prefix.");
    bind_modulator<Modulator>(
        module, "Modulator",
        "The modulator between the delay-Doppler grid and samples, with no window.");
    framed_class<CellLayout>(module, "CellLayout",
                             "Where the data, the pilot and the guard lie on the grid. Data fill "
                             "their cells row by row.")
        .def("place", array_method<CellLayout>(&CellLayout::place, Shape::data, Shape::grid),
             "data"_a,
             "Return the (N, M) grid with these `frame.data_cell_count` symbols, the pilot and the "
             "guard.")
        .def("extract", array_method<CellLayout>(&CellLayout::extract, Shape::grid, Shape::data),
             "grid"_a, "Return the data cells of an (N, M) grid, with shape (data_cell_count,).");
}

Complexes map_array(Modulation modulation, const Array<uint8_t>& bits)
{
    Complexes symbols(bits.size() / bits_per_symbol(modulation));
    without_gil(
        [&, in = view(bits), out = writable(symbols)] { kernel::map_bits(modulation, in, out); });
    return symbols;
}

Array<float> demap_array(Modulation modulation, const Complexes& symbols, float variance)
{
    Array<float> soft_bits(symbols.size() * bits_per_symbol(modulation));
    without_gil([&, in = view(symbols), out = writable(soft_bits)] {
        kernel::demap_symbols(modulation, in, variance, out);
    });
    return soft_bits;
}

py::tuple denoise_array(Modulation modulation, const Complexes& symbols, float variance,
                        const std::optional<Array<float>>& prior_bits)
{
    const Span<const float> priors = prior_bits ? view(*prior_bits) : Span<const float>();
    Complexes means(symbols.size());
    const float left = without_gil([&, in = view(symbols), out = writable(means)] {
        return kernel::denoise_symbols(modulation, in, variance, priors, out);
    });
    return py::make_tuple(means, left);
}

py::tuple expect_array(Modulation modulation, const Array<float>& soft_bits)
{
    Complexes means(soft_bits.size() / bits_per_symbol(modulation));
    const float variance = without_gil([&, in = view(soft_bits), out = writable(means)] {
        return kernel::expect_symbols(modulation, in, out);
    });
    return py::make_tuple(means, variance);
}

void bind_waveform(py::module_& module, py::module_& kernels)
{
    using namespace kernel;
    bind_transforms(kernels);
    module.def("bits_per_symbol", &bits_per_symbol, "modulation"_a,
               "Return the bits in one symbol of a modulation, such as 4 for '16qam'.");
    kernels
        .def(
            "constellation_points",
            [](Modulation modulation) { return copy_of(constellation_points(modulation)); },
            "modulation"_a, R"(
Return a modulation's complex points. Point i carries the bits of i, most significant first.

They have unit mean energy and the Gray labels of 3GPP TS 38.211, except that BPSK is real.
)")
        .def("map_bits", &map_array, "modulation"_a, "bits"_a,
             "Return a flat array with one complex symbol for each `bits_per_symbol` bits.")
        .def("demap_symbols", &demap_array, "modulation"_a, "symbols"_a, "variance"_a,
             "Return flat, exact soft bits ln(P(1) / P(0)) for symbols in complex Gaussian noise.")
        .def("denoise_symbols", &denoise_array, "modulation"_a, "symbols"_a, "variance"_a,
             "prior_bits"_a = py::none(), R"(
Return the posterior means of symbols in complex Gaussian noise, and their mean variance.

The means are a flat array. `prior_bits` may hold a finite soft value for each bit.
)")
        .def("expect_symbols", &expect_array, "modulation"_a, "soft_bits"_a,
             "Return the flat means of the symbols that soft bits describe, and their mean "
             "variance.")
        .def(
            "scrambling_sequence",
            [](std::size_t length, uint32_t seed) {
                return copy_of(Scrambler(length, seed).sequence());
            },
            "length"_a, "seed"_a = Scrambler::default_seed, R"(
Return `length` bits of the Gold sequence of 3GPP TS 38.211, with `seed` as its c_init.

With the default seed, this is what `frame_mapper` adds to each frame's bits.
)")
        .def("best_simd_level", &best_simd_level,
             "Return the widest SIMD level that this processor runs: 'plain', 'avx2' or 'avx512'.")
        .def("simd_level", &simd_level,
             "Return the SIMD level that this process uses, which is the best until it is set.")
        .def("set_simd_level", &set_simd_level, "level"_a,
             "Make this process use 'plain', 'avx2' or 'avx512' code, up to `best_simd_level()`.");
}

const Section window_section(Stage::values, bind_window);
const Section waveform_section(Stage::kernels, bind_waveform);

} // namespace
} // namespace gr::otfs_window::bindings
