// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/patterns.h>

#include "blocks/bit_output.h"
#include "blocks/error_tally.h"
#include "blocks/frame_number_tags.h"
#include "format/frame_burst.h"

namespace gr::otfs_window
{
namespace
{

/*! Each frame is a different stretch of one Gold sequence. */
class KnownFrames
{
public:
    explicit KnownFrames(int frame_bits)
        : d_frame_bits(frame_bits), d_sequence(frame_bits + kernel::frame_number_modulus, seed)
    {
    }

    Span<const uint8_t> frame(uint64_t number) const
    {
        return d_sequence.sequence().subspan(number * stride % kernel::frame_number_modulus,
                                             d_frame_bits);
    }

private:
    static constexpr uint32_t seed = 0x50415431; // "PAT1"
    // Odd, so every number has its own stretch; 2¹⁶ over the golden ratio, so neighbours lie apart.
    static constexpr uint64_t stride = 40503;
    std::size_t d_frame_bits;
    kernel::Scrambler d_sequence;
};

class pattern_source_impl final : public pattern_source, public frame_block
{
public:
    explicit pattern_source_impl(int frame_bits)
        : gr::block("pattern_source", ports<>(), ports<uint8_t>()), frame_block({}, {frame_bits}),
          d_known(frame_bits)
    {
    }

private:
    void process_frame() override
    {
        const Span<const uint8_t> bits = d_known.frame(frame_index());
        std::copy(bits.begin(), bits.end(), output<uint8_t>(0).begin());
    }

    KnownFrames d_known;
};

class pattern_checker_impl final : public pattern_checker, public frame_block
{
public:
    pattern_checker_impl(int frame_bits, int history_frames)
        : gr::block("pattern_checker", ports<uint8_t>(), ports<float, float>(0)),
          frame_block({frame_bits}, {1, 1}), d_known(frame_bits), d_tally(history_frames)
    {
    }

    PatternCounts counters() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        return {d_tally.total(), d_missed_frames};
    }

    void reset() override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_tally.reset();
        d_missed_frames = 0;
    }

private:
    void begin_stream() override
    {
        d_tally.reset();
        d_missed_frames = d_number = 0;
    }

    static uint64_t count_in(const gr::tag_t& tag)
    {
        if (pmt::is_uint64(tag.value))
            return pmt::to_uint64(tag.value);
        require(pmt::is_integer(tag.value) && pmt::to_long(tag.value) >= 0,
                "the tags frame_number and missed_frames must be whole numbers from 0 up");
        return pmt::to_long(tag.value);
    }

    void process_frame() override
    {
        for (const gr::tag_t& tag : frame_tags()) {
            if (pmt::eq(tag.key, d_number_key))
                d_number = count_in(tag);
            else if (pmt::eq(tag.key, d_missed_key))
                d_missed_frames += count_in(tag);
        }
        d_tally.add(d_known.frame(d_number++), input<uint8_t>(0));
        output<float>(0)[0] = d_tally.recent_ber();
        output<float>(1)[0] = d_tally.recent_fer();
    }

    const pmt::pmt_t d_number_key = frame_number_key(), d_missed_key = missed_frames_key();
    KnownFrames d_known;
    ErrorTally d_tally;
    uint64_t d_number = 0, d_missed_frames = 0;
};

} // namespace

pattern_source::sptr pattern_source::make(const FrameFormat& frame, Modulation modulation)
{
    return make(bits_per_frame(frame, modulation));
}

pattern_source::sptr pattern_source::make(int frame_bits)
{
    return gnuradio::make_block_sptr<pattern_source_impl>(
        ErrorTally::checked_frame_bits(frame_bits));
}

pattern_checker::sptr pattern_checker::make(const FrameFormat& frame, Modulation modulation,
                                            int history_frames)
{
    return make(bits_per_frame(frame, modulation), history_frames);
}

pattern_checker::sptr pattern_checker::make(int frame_bits, int history_frames)
{
    return gnuradio::make_block_sptr<pattern_checker_impl>(
        ErrorTally::checked_frame_bits(frame_bits), history_frames);
}

} // namespace gr::otfs_window
