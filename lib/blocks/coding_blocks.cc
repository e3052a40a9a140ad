// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/coding.h>

#include <gnuradio/otfs_window/kernel/ldpc_encoder.h>

#include "blocks/frame_block.h"

#include <atomic>

namespace gr::otfs_window
{
namespace
{

class ldpc_encoder_impl : public ldpc_encoder, public frame_block
{
public:
    explicit ldpc_encoder_impl(const LdpcCode& code)
        : gr::block("ldpc_encoder", ports<uint8_t>(), ports<uint8_t>()),
          frame_block({code.message_bits()}, {code.coded_bits()}), d_code(code)
    {
    }

private:
    void process_frame() override
    {
        d_encoder.encode(d_code, input<uint8_t>(0), output<uint8_t>(0));
    }

    LdpcCode d_code;
    kernel::LdpcEncoder d_encoder;
};

class ldpc_decoder_impl : public ldpc_decoder, public frame_block
{
public:
    ldpc_decoder_impl(const LdpcCode& code, int max_iterations)
        : gr::block("ldpc_decoder", ports<float>(), ports<uint8_t, uint8_t, float>(1)),
          frame_block({code.coded_bits()}, {code.message_bits(), 1, code.coded_bits()}),
          d_code(code), d_decoder(max_iterations)
    {
    }

    void set_max_iterations(int max_iterations) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_decoder.set_max_iterations(max_iterations);
    }
    uint64_t message_count() const override { return d_messages; }
    uint64_t failure_count() const override { return d_failures; }

private:
    void begin_stream() override
    {
        d_messages = 0;
        d_failures = 0;
    }

    void process_frame() override
    {
        const Span<float> posterior = has_output(2) ? output<float>(2) : Span<float>();
        const bool ok =
            d_decoder.decode(d_code, input<float>(0), output<uint8_t>(0), posterior).ok();
        output<uint8_t>(1)[0] = ok;
        ++d_messages;
        d_failures += !ok;
    }

    LdpcCode d_code;
    kernel::LdpcDecoder d_decoder;
    std::atomic<uint64_t> d_messages{0}, d_failures{0};
};

} // namespace

ldpc_encoder::sptr ldpc_encoder::make(const LdpcCode& code)
{
    return gnuradio::make_block_sptr<ldpc_encoder_impl>(code);
}

ldpc_decoder::sptr ldpc_decoder::make(const LdpcCode& code, int max_iterations)
{
    return gnuradio::make_block_sptr<ldpc_decoder_impl>(code, max_iterations);
}

} // namespace gr::otfs_window
