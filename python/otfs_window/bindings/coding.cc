// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/otfs_window/coding.h>
#include <gnuradio/otfs_window/kernel/crc.h>
#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>

OTFS_ENUM_AS_STRING(gr::otfs_window::Crc);

namespace gr::otfs_window::bindings
{
namespace
{

LdpcCode make_ldpc_code(std::optional<int> message_bits, std::optional<CodeRate> code_rate,
                        Modulation modulation, std::optional<int> coded_bits)
{
    if (message_bits && coded_bits && !code_rate)
        return {*message_bits, *coded_bits, modulation};
    if (message_bits && code_rate && !coded_bits)
        return {*message_bits, *code_rate, modulation};
    if (coded_bits && code_rate && !message_bits)
        return LdpcCode::filling(*coded_bits, *code_rate, modulation);
    throw py::value_error("give exactly two of message_bits, code_rate and coded_bits");
}

py::tuple ldpc_code_state(const LdpcCode& code)
{
    return py::make_tuple(code.message_bits(), code.coded_bits(), code.modulation(),
                          code.redundancy_version());
}

void bind_ldpc_code(py::module_& module, py::module_&)
{
    py::class_<LdpcCode>(module, "LdpcCode",
                         "The sizes of a 5G NR LDPC transmission, from any two of message_bits, "
                         "code_rate and coded_bits. modulation sets the bit interleaver.")
        .def(py::init(&make_ldpc_code), "message_bits"_a = py::none(), "code_rate"_a = py::none(),
             "modulation"_a = "bpsk", py::kw_only(), "coded_bits"_a = py::none())
        .def_property_readonly("message_bits", &LdpcCode::message_bits)
        .def_property_readonly("coded_bits", &LdpcCode::coded_bits)
        .def_property_readonly("modulation", &LdpcCode::modulation)
        .def_property_readonly("base_graph", &LdpcCode::base_graph)
        .def_property_readonly("lifting_size", &LdpcCode::lifting_size)
        .def_property_readonly("block_count", &LdpcCode::block_count)
        .def_property_readonly("block_bits", &LdpcCode::block_bits)
        .def_property_readonly("redundancy_version", &LdpcCode::redundancy_version)
        .def_property_readonly("soft_buffer_len", &LdpcCode::soft_buffer_len,
                               "Values in a soft buffer: see kernel.combine_soft_bits().")
        .def("with_redundancy_version", &LdpcCode::with_redundancy_version, "redundancy_version"_a,
             "The same code, sent from another place in its circular buffer: 0 to 3.")
        .def("__repr__",
             [](const LdpcCode& code) {
                 return py::str("LdpcCode(message_bits={}, coded_bits={}, modulation={!r}){}")
                     .format(code.message_bits(), code.coded_bits(), code.modulation(),
                             code.redundancy_version() == 0
                                 ? py::str()
                                 : py::str(".with_redundancy_version({})")
                                       .format(code.redundancy_version()));
             })
        .def(py::pickle(&ldpc_code_state, [](const py::tuple& state) {
            return LdpcCode(state[0].cast<int>(), state[1].cast<int>(), state[2].cast<Modulation>())
                .with_redundancy_version(state.size() > 3 ? state[3].cast<int>() : 0);
        }));
}

/*! The shape of `input`, with its last axis changed from `len` to `new_len`. */
std::vector<py::ssize_t> with_last_axis(const char* name, const py::array& input, int len,
                                        int new_len)
{
    if (input.ndim() == 0 || input.shape(input.ndim() - 1) != len)
        throw py::value_error(py::str("{} must have {} values along its last axis; got shape {}")
                                  .format(name, len, input.attr("shape")));
    std::vector<py::ssize_t> shape(input.shape(), input.shape() + input.ndim());
    shape.back() = new_len;
    return shape;
}

Array<uint8_t> encode_messages(kernel::LdpcEncoder& encoder, const LdpcCode& code,
                               const Array<uint8_t>& message)
{
    const std::size_t k = code.message_bits(), n = code.coded_bits();
    Array<uint8_t> coded(with_last_axis("message", message, k, n));
    without_gil([&, in = view(message), out = writable(coded)] {
        for (std::size_t i = 0; i < in.size() / k; ++i)
            encoder.encode(code, in.subspan(i * k, k), out.subspan(i * n, n));
    });
    return coded;
}

struct DecodedMessages {
    py::object message, ok, iterations, posterior;
};

DecodedMessages decode_messages(kernel::LdpcDecoder& decoder, const LdpcCode& code,
                                const Array<float>& soft_bits, bool with_posterior,
                                const std::optional<Array<float>>& soft_buffer)
{
    const Span<const float> earlier = soft_buffer ? view(*soft_buffer) : Span<const float>();
    if (soft_buffer && soft_bits.ndim() != 1)
        throw py::value_error("a soft_buffer belongs to one message, so soft_bits must be flat");
    const std::size_t k = code.message_bits(), n = code.coded_bits();
    auto shape = with_last_axis("soft_bits", soft_bits, n, k);
    Array<uint8_t> message(shape);
    shape.back() = with_posterior ? n : 0;
    Array<float> posterior(shape);
    shape.pop_back();
    Array<bool> ok(shape);
    Array<int> iterations(shape);
    without_gil([&, in = view(soft_bits), bits = writable(message), after = writable(posterior),
                 good = writable(ok), counts = writable(iterations)] {
        for (std::size_t i = 0; i < good.size(); ++i) {
            const auto result =
                decoder.decode(code, in.subspan(i * n, n), bits.subspan(i * k, k),
                               with_posterior ? after.subspan(i * n, n) : after, earlier);
            good[i] = result.ok();
            counts[i] = result.iterations;
        }
    });
    // An empty index turns a single message's results into scalars.
    return {message, ok[py::tuple()], iterations[py::tuple()],
            with_posterior ? py::object(posterior) : py::none()};
}

void bind_coding_kernels(py::module_&, py::module_& kernels)
{
    using namespace kernel;
    py::class_<LdpcEncoder>(kernels, "LdpcEncoder", "Encodes with any LdpcCode.")
        .def(py::init())
        .def("encode", &encode_messages, "code"_a, "message"_a,
             "Bits, one to a byte; each message lies along the last axis.");
    py::class_<DecodedMessages>(kernels, "LdpcResult", "What LdpcDecoder.decode found.")
        .def_readonly("message", &DecodedMessages::message, "The best guess, even on failure.")
        .def_readonly("ok", &DecodedMessages::ok, "Whether every code block was decoded.")
        .def_readonly("iterations", &DecodedMessages::iterations, "Summed over the code blocks.")
        .def_readonly("posterior", &DecodedMessages::posterior, "Soft coded bits, or None.")
        .def(py::pickle(
            [](const DecodedMessages& self) {
                return py::make_tuple(self.message, self.ok, self.iterations, self.posterior);
            },
            [](const py::tuple& kept) {
                return DecodedMessages{kept[0], kept[1], kept[2], kept[3]};
            }));
    py::class_<LdpcDecoder>(kernels, "LdpcDecoder", "Decodes any LdpcCode.")
        .def(py::init<int>(), "max_iterations"_a = LdpcDecoder::default_max_iterations)
        .def_property("max_iterations", &LdpcDecoder::max_iterations,
                      &LdpcDecoder::set_max_iterations)
        .def("decode", &decode_messages, "code"_a, "soft_bits"_a, "posterior"_a = false,
             "soft_buffer"_a = py::none(),
             "Soft bits ln(P(1) / P(0)); each message's lie along the last axis. soft_buffer holds "
             "earlier transmissions, from combine_soft_bits().");
    kernels
        .def(
            "combine_soft_bits",
            [](const LdpcCode& code, const Array<float>& soft_bits,
               const std::optional<Array<float>>& soft_buffer) {
                Buffer<float> sums(code.soft_buffer_len());
                if (soft_buffer)
                    sums.assign(view(*soft_buffer).begin(), view(*soft_buffer).end());
                combine_soft_bits(code, view(soft_bits), sums);
                return copy_of(sums);
            },
            "code"_a, "soft_bits"_a, "soft_buffer"_a = py::none(),
            "A new soft buffer: any earlier one, with one more transmission added.")
        .def(
            "crc32",
            [](const Array<uint8_t>& bytes, uint32_t previous) {
                return without_gil([&, in = view(bytes)] { return crc32(in, previous); });
            },
            "data"_a, "previous"_a = 0, "The CRC-32 of zlib, over an array of bytes.")
        .def(
            "crc_of_bits",
            [](Crc crc, const Array<uint8_t>& bits) {
                return without_gil([&, in = view(bits)] { return crc_of_bits(crc, in); });
            },
            "crc"_a, "bits"_a, "A CRC of TS 38.212: '6', '11', '16', '24a', '24b' or '24c'.");
}

void bind_coding_blocks(py::module_& module, py::module_&)
{
    py::class_<ldpc_encoder, gr::block, gr::basic_block, ldpc_encoder::sptr>(
        module, "ldpc_encoder", "Message bits in; coded bits out. Bits are one to a byte.")
        .def(py::init(&ldpc_encoder::make), "code"_a);
    py::class_<ldpc_decoder, gr::block, gr::basic_block, ldpc_decoder::sptr>(
        module, "ldpc_decoder",
        "Soft bits in; message bits [, 1 for each decoded message, and soft coded bits] out.")
        .def(py::init(&ldpc_decoder::make), "code"_a,
             "max_iterations"_a = kernel::LdpcDecoder::default_max_iterations)
        .def("set_max_iterations", &ldpc_decoder::set_max_iterations, "max_iterations"_a,
             py::call_guard<py::gil_scoped_release>())
        .def("counters", [](const ldpc_decoder& self) {
            return py::dict("messages"_a = self.message_count(),
                            "failures"_a = self.failure_count());
        });
}

const Section ldpc_code_section(Stage::values, bind_ldpc_code);
const Section coding_kernels_section(Stage::kernels, bind_coding_kernels);
const Section coding_blocks_section(Stage::blocks, bind_coding_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
