// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_class.h"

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
    py::class_<LdpcCode>(module, "LdpcCode", R"(
The sizes of one 5G NR LDPC transmission (3GPP TS 38.212).

Give exactly two of `message_bits`, `code_rate` (such as '3/4') and `coded_bits`. The
`modulation` sets the bit interleaver, and 'bpsk' has none. A long message is cut into code
blocks, each with a CRC-24B; any check over the whole message is the caller's.

Example:

    >>> code = otfs.LdpcCode(1000, "1/2")
    >>> message = np.random.default_rng(0).integers(0, 2, code.message_bits)
    >>> coded = otfs.kernel.LdpcEncoder().encode(code, message)
    >>> result = otfs.kernel.LdpcDecoder().decode(code, 8.0 * coded - 4)
    >>> print(coded.shape, result.ok, np.array_equal(result.message, message))
    (2000,) True True
)")
        .def(py::init(&make_ldpc_code), "message_bits"_a = py::none(), "code_rate"_a = py::none(),
             "modulation"_a = "bpsk", py::kw_only(), "coded_bits"_a = py::none())
        .def_property_readonly("message_bits", &LdpcCode::message_bits, "The bits in a message.")
        .def_property_readonly("coded_bits", &LdpcCode::coded_bits,
                               "The bits that are sent for a message.")
        .def_property_readonly("modulation", &LdpcCode::modulation,
                               "The modulation that the bit interleaver is made for.")
        .def_property_readonly("base_graph", &LdpcCode::base_graph,
                               "The standard's base graph, 1 or 2.")
        .def_property_readonly("lifting_size", &LdpcCode::lifting_size,
                               "The standard's lifting size Z, in bits.")
        .def_property_readonly("block_count", &LdpcCode::block_count,
                               "The number of code blocks in a message.")
        .def_property_readonly("block_bits", &LdpcCode::block_bits,
                               "The standard's K′: a code block's share of the message and its "
                               "CRC, without filler bits.")
        .def_property_readonly("redundancy_version", &LdpcCode::redundancy_version,
                               "Where in the circular buffer the transmission starts, from 0 to 3.")
        .def_property_readonly(
            "soft_buffer_len", &LdpcCode::soft_buffer_len,
            "The number of values in a soft buffer: see `kernel.combine_soft_bits`.")
        .def("with_redundancy_version", &LdpcCode::with_redundancy_version, "redundancy_version"_a,
             "Return the same code with another redundancy version, from 0 to 3.")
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
    py::class_<LdpcEncoder>(kernels, "LdpcEncoder", "An encoder for any `LdpcCode`.")
        .def(py::init())
        .def("encode", &encode_messages, "code"_a, "message"_a,
             "Return the coded bits, of shape (…, coded_bits), for messages of shape (…, "
             "message_bits).");
    py::class_<DecodedMessages>(
        kernels, "LdpcResult",
        "What `LdpcDecoder.decode` found. For a single message, `ok` and `iterations` are scalars.")
        .def_readonly("message", &DecodedMessages::message,
                      "The best guess at the bits, even on failure, with shape (…, message_bits).")
        .def_readonly("ok", &DecodedMessages::ok,
                      "Whether every code block was decoded, for each message.")
        .def_readonly("iterations", &DecodedMessages::iterations,
                      "The iterations summed over the code blocks, for each message.")
        .def_readonly("posterior", &DecodedMessages::posterior,
                      "The soft coded bits after decoding, with shape (…, coded_bits), or None "
                      "unless asked for.")
        .def(py::pickle(
            [](const DecodedMessages& self) {
                return py::make_tuple(self.message, self.ok, self.iterations, self.posterior);
            },
            [](const py::tuple& kept) {
                return DecodedMessages{kept[0], kept[1], kept[2], kept[3]};
            }));
    py::class_<LdpcDecoder>(kernels, "LdpcDecoder", R"(
A decoder for any `LdpcCode`, by layered belief propagation on 8-bit values.

A code block ends as soon as its parity checks hold, or when it stops making progress. A short
code can reach a wrong codeword, so give the message a CRC of its own.
)")
        .def(py::init<int>(), "max_iterations"_a = LdpcDecoder::default_max_iterations)
        .def_property("max_iterations", &LdpcDecoder::max_iterations,
                      &LdpcDecoder::set_max_iterations,
                      "The most iterations for each code block. It can be set.")
        .def("decode", &decode_messages, "code"_a, "soft_bits"_a, "posterior"_a = false,
             "soft_buffer"_a = py::none(), R"(
Return an `LdpcResult` for soft bits ln(P(1) / P(0)) of shape (…, coded_bits).

The soft bits must have their true scale. Magnitudes are clipped to 6, and NaN counts as 0.

- `posterior`: Whether the result also holds the soft coded bits after decoding.
- `soft_buffer`: Earlier transmissions of a single message, from `combine_soft_bits`.
)");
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
            "code"_a, "soft_bits"_a, "soft_buffer"_a = py::none(), R"(
Return a new soft buffer, of shape (soft_buffer_len,), with one more transmission added.

This is for incremental redundancy. `soft_bits` has shape (coded_bits,), and `soft_buffer` is an
earlier result or None. Transmissions may differ in redundancy version, size and modulation, as
long as the message and the base graph stay the same.
)")
        .def(
            "crc32",
            [](const Array<uint8_t>& bytes, uint32_t previous) {
                return without_gil([&, in = view(bytes)] { return crc32(in, previous); });
            },
            "data"_a, "previous"_a = 0,
            "Return the CRC-32 of zlib over an array of bytes. Give an earlier result to continue "
            "it.")
        .def(
            "crc_of_bits",
            [](Crc crc, const Array<uint8_t>& bits) {
                return without_gil([&, in = view(bits)] { return crc_of_bits(crc, in); });
            },
            "crc"_a, "bits"_a, R"(
Return a CRC of 3GPP TS 38.212 over bits, as an integer whose highest bit is sent first.

`crc` is '6', '11', '16', '24a', '24b' or '24c'.
)");
}

void bind_coding_blocks(py::module_& module, py::module_&)
{
    BlockClass<ldpc_encoder>(
        module, "ldpc_encoder",
        "A block that turns each `code.message_bits` bits into `code.coded_bits`, one to a byte.")
        .def(py::init(&ldpc_encoder::make), "code"_a);
    BlockClass<ldpc_decoder>(module, "ldpc_decoder", R"(
A block that decodes an `LdpcCode`. A message that fails still comes out, as the best guess.

The input takes `code.coded_bits` floats ln(P(1) / P(0)) a message, and output 0 gives
`code.message_bits` bytes of 0 or 1. The optional output 1 gives a byte for each message, which
is 1 if it was decoded. The optional output 2 gives the soft coded bits after decoding.
)")
        .def(py::init(&ldpc_decoder::make), "code"_a,
             "max_iterations"_a = kernel::LdpcDecoder::default_max_iterations)
        .def("set_max_iterations", &ldpc_decoder::set_max_iterations, "max_iterations"_a,
             WaitsForWork(), "Set the most iterations for each code block, from the next message.")
        .def(
            "counters",
            [](const ldpc_decoder& self) {
                return py::dict("messages"_a = self.message_count(),
                                "failures"_a = self.failure_count());
            },
            "Return this run's `messages`, and the `failures` among them, as a dictionary.");
}

const Section ldpc_code_section(Stage::values, bind_ldpc_code);
const Section coding_kernels_section(Stage::kernels, bind_coding_kernels);
const Section coding_blocks_section(Stage::blocks, bind_coding_blocks);

} // namespace
} // namespace gr::otfs_window::bindings
