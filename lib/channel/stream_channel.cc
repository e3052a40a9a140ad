// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/kernel/channel_emulator.h>

#include "channel/sample_history.h"
#include "support/require.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

StreamChannel::StreamChannel(int history_len)
    : d_input(std::make_unique<SampleHistory>(history_len, 4096 + 2 * history_len))
{
}

StreamChannel::~StreamChannel() = default;

void StreamChannel::restart_input()
{
    d_input->restart(0);
    d_end_time.reset();
}

std::size_t StreamChannel::write(ConstSamples in)
{
    require(in.empty() || !d_end_time, "the stream has been finished; restart it first");
    return d_input->append(in);
}

void StreamChannel::finish()
{
    if (!d_end_time)
        d_end_time = d_input->end() == 0 ? 0 : d_input->end() + echo_len();
}

std::size_t StreamChannel::available() const
{
    return outputs_before(d_end_time.value_or(d_input->end() - lookahead()));
}

std::size_t StreamChannel::read(Samples out)
{
    // Pieces that stay in the cache while each path is added to them.
    constexpr std::size_t largest_piece = 1024;
    const std::size_t total = std::min(out.size(), available());
    for (std::size_t done = 0; done < total;) {
        const auto computable = [this] { return outputs_before(d_input->end() - lookahead()); };
        if (computable() == 0)
            d_input->append_silence(largest_piece);
        const std::size_t count = std::min({total - done, computable(), largest_piece});
        d_input->release(produce(out.subspan(done, count)));
        done += count;
    }
    return total;
}

void StreamChannel::apply(ConstSamples in, Samples out)
{
    require(!d_end_time, "the stream has been finished; restart it first");
    while (!out.empty()) {
        if (in.empty())
            d_input->append_silence(out.size() + lookahead());
        in = in.subspan(write(in));
        out = out.subspan(read(out));
    }
}

} // namespace gr::otfs_window::kernel
