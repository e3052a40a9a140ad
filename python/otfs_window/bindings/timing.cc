// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/kernel/constellation.h>
#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/joint_detector.h>
#include <gnuradio/otfs_window/kernel/ldpc_decoder.h>
#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>
#include <gnuradio/otfs_window/kernel/transforms.h>

#include <chrono>
#include <functional>

/*!
 * \file
 * Loops over kernels for `otfs bench`: a call from Python costs more than a small frame does. Each
 * takes its inputs as the rows of an array, and goes through them in turn.
 */
namespace gr::otfs_window::bindings
{
namespace
{

class KernelLoop
{
public:
    using Step = std::function<void(std::size_t row)>;
    KernelLoop(std::size_t rows, Step step) : d_rows(rows), d_step(std::move(step)) {}

    /*! \return the wall-clock seconds that each call took. */
    Array<double> run(int calls)
    {
        Array<double> seconds(calls);
        without_gil([this, out = writable(seconds)] {
            for (double& elapsed : out) {
                const auto start = std::chrono::steady_clock::now();
                d_step(d_calls++ % d_rows);
                const auto end = std::chrono::steady_clock::now();
                elapsed = std::chrono::duration<double>(end - start).count();
            }
        });
        return seconds;
    }

private:
    std::size_t d_rows, d_calls = 0;
    Step d_step;
};

/*! Calls step(row, input, output), holding on to the array. */
template <class Out, class In, class Step>
KernelLoop loop_over(const Array<In>& inputs, std::size_t output_len, Step step)
{
    if (inputs.ndim() < 2 || inputs.size() == 0)
        throw py::value_error("inputs must have at least one row");
    const std::size_t rows = inputs.shape(0), len = inputs.size() / rows;
    return {rows, [=, out = Buffer<Out>(output_len)](std::size_t row) mutable {
                step(row, view(inputs).subspan(row * len, len), Span<Out>(out));
            }};
}

using Frames = const Array<gr_complex>&;

KernelLoop modulate_loop(const FrameFormat& frame, Frames grids)
{
    return loop_over<gr_complex>(grids, frame.frame_len(),
                                 [modulator = std::make_shared<kernel::Modulator>(frame)](
                                     auto, auto in, auto out) { modulator->modulate(in, out); });
}

KernelLoop demodulate_loop(const FrameFormat& frame, Frames samples)
{
    return loop_over<gr_complex>(samples, frame.cell_count(),
                                 [modulator = std::make_shared<kernel::Modulator>(frame)](
                                     auto, auto in, auto out) { modulator->demodulate(in, out); });
}

KernelLoop estimate_loop(kernel::Estimator& estimator, Frames tf)
{
    return loop_over<float>(tf, 0,
                            [&estimator, channel = ChannelState(estimator.frame())](
                                auto, auto in, auto) mutable { estimator.estimate(in, channel); });
}

KernelLoop detect_loop(kernel::Detector& detector, Frames tf, const py::list& channels)
{
    std::vector<const ChannelState*> states;
    for (const py::handle channel : channels)
        states.push_back(channel.cast<const ChannelState*>());
    return loop_over<float>(tf, detector.soft_bit_count(),
                            [&detector, states](auto row, auto in, auto out) {
                                detector.detect(in, *states.at(row), out);
                            });
}

KernelLoop detect_jointly_loop(kernel::JointDetector& joint, Frames tf)
{
    return loop_over<float>(tf, joint.detector().soft_bit_count(),
                            [&joint](auto, auto in, auto out) { joint.detect(in, out); });
}

KernelLoop map_loop(Modulation modulation, const Array<uint8_t>& bits)
{
    return loop_over<gr_complex>(
        bits, bits.shape(1) / bits_per_symbol(modulation),
        [=](auto, auto in, auto out) { kernel::map_bits(modulation, in, out); });
}

KernelLoop demap_loop(Modulation modulation, Frames symbols, float variance)
{
    return loop_over<float>(
        symbols, symbols.shape(1) * bits_per_symbol(modulation),
        [=](auto, auto in, auto out) { kernel::demap_symbols(modulation, in, variance, out); });
}

KernelLoop encode_loop(const LdpcCode& code, const Array<uint8_t>& messages)
{
    return loop_over<uint8_t>(messages, code.coded_bits(),
                              [code, encoder = std::make_shared<kernel::LdpcEncoder>()](
                                  auto, auto in, auto out) { encoder->encode(code, in, out); });
}

KernelLoop decode_loop(const LdpcCode& code, const Array<float>& soft_bits)
{
    return loop_over<uint8_t>(soft_bits, code.message_bits(),
                              [code, decoder = std::make_shared<kernel::LdpcDecoder>()](
                                  auto, auto in, auto out) { decoder->decode(code, in, out); });
}

KernelLoop crc32_loop(const Array<uint8_t>& packets)
{
    return loop_over<uint32_t>(packets, 1,
                               [](auto, auto in, auto out) { out[0] = kernel::crc32(in); });
}

void bind_timing(py::module_& module, py::module_&)
{
    py::module_ loops = module.def_submodule("_loops", "Kernel loops for the benchmark.");
    py::class_<KernelLoop>(loops, "Loop").def("run", &KernelLoop::run, "calls"_a);
    const py::keep_alive<0, 1> holds_kernel;
    loops.def("modulate", &modulate_loop)
        .def("demodulate", &demodulate_loop)
        .def("estimate", &estimate_loop, holds_kernel)
        .def("detect", &detect_loop, holds_kernel, py::keep_alive<0, 3>())
        .def("detect_jointly", &detect_jointly_loop, holds_kernel)
        .def("map_bits", &map_loop)
        .def("demap_symbols", &demap_loop)
        .def("encode", &encode_loop)
        .def("decode", &decode_loop)
        .def("crc32", &crc32_loop);
}

const Section timing_section(Stage::blocks, bind_timing);

} // namespace
} // namespace gr::otfs_window::bindings
