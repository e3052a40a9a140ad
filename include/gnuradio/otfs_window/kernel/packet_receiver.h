// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_report.h>
#include <gnuradio/otfs_window/kernel/link_config.h>

#include <functional>
#include <memory>

namespace gr::otfs_window
{

/*! A packet that passed every check, and what was measured on its burst. */
struct ReceivedPacket {
    PacketHeader header;
    std::vector<uint8_t> payload;
    int64_t sample_start = 0; //!< where the strongest path put the burst's first sample
    int64_t sample_count = 0;
    double snr_db = 0;            //!< signal over noise in the whole sample bandwidth
    double evm = 0;               //!< RMS error of the header's equalised symbols, as a fraction
    double carrier_offset_hz = 0; //!< includes the mean Doppler shift
    double delay_spread_s = 0;    //!< RMS
    double doppler_spread_hz = 0; //!< RMS
    /*! Of the first frame, and only while monitoring: data symbols, and a streamed ChannelState. */
    std::vector<gr_complex> symbols, channel;
    /*! Air format 2 only. Its code rate need not be a CodeRate, so header.code_rate means nothing.
     */
    std::optional<int> stream;
    double code_rate = 0;

    /*! Calls visit(name, value) for each item of metadata: a bool, int64_t, double or string. */
    template <class Visit>
    void describe(Visit visit) const
    {
        visit("sequence", int64_t(header.sequence));
        visit("more", header.more);
        visit("modulation", name_of(header.modulation));
        visit("code_rate", stream ? code_rate_name(code_rate) : name_of(header.code_rate));
        if (stream)
            visit("stream", int64_t(*stream));
        visit("sample_start", sample_start);
        visit("sample_count", sample_count);
        visit("snr_db", snr_db);
        visit("evm", evm);
        visit("carrier_offset_hz", carrier_offset_hz);
        visit("delay_spread_s", delay_spread_s);
        visit("doppler_spread_hz", doppler_spread_hz);
    }
};

/*! Once all is decoded, preambles = header_errors + crc_errors + truncated + good_bursts +
 * dropped_bursts. */
struct ReceiverCounters {
    uint64_t samples = 0;
    uint64_t bad_samples = 0; //!< NaN, infinite or above 1e9, and so read as zero
    uint64_t gaps = 0;        //!< breaks in the stream that the receiver was told of
    uint64_t preambles = 0;
    uint64_t header_errors = 0;
    uint64_t crc_errors = 0;
    uint64_t truncated = 0; //!< bursts cut short by a gap, another burst or the end of the stream
    uint64_t packets = 0;
    uint64_t payload_bytes = 0;
    uint64_t missed = 0;  //!< sequence numbers skipped between delivered packets
    uint64_t frames = 0;  //!< demodulated
    uint64_t retries = 0; //!< further attempts on frames that did not decode at first
    uint64_t pulses = 0;
    uint64_t blanked_samples = 0; //!< in those pulses
    uint64_t notched_samples = 0; //!< from which a band was removed
    uint64_t good_bursts = 0;     //!< decoded whole; in air format 1, the same as `packets`
    uint64_t hurried_bursts =
        0; //!< failed, with attempts left out by a live receiver that was behind
    uint64_t dropped_bursts = 0; //!< not tried or reported, by one that was further behind still
};

namespace kernel
{

/*!
 * Finds and decodes bursts in an endless stream. Neither the way the stream is cut into calls nor
 * the number of threads changes what comes out. Call from one thread, but counters() from any.
 */
class PacketReceiver
{
public:
    static constexpr int largest_thread_count = 64;
    /*! Called in the order of the bursts, one call at a time, on any of the receiver's threads. */
    using Deliver = std::function<void(ReceivedPacket&&)>;
    /*! Likewise, once for every burst that is found, after its packets. */
    using Report = std::function<void(BurstReport&&)>;

    /*!
     * \param threads that decode; 1 is the caller's own, and 0 chooses by the link.
     * \param thorough for measuring what the short cuts cost: each frame gets the full estimate and
     *        the exact detector from the start, and none is given up early.
     * \param live the samples come from a radio, so process() never waits for the decoders, which
     *        have threads of their own. If they fall behind, they leave out the attempts that gain
     *        least for their time, and then whole bursts. What comes out then depends on timing.
     */
    PacketReceiver(const LinkConfig& link, Deliver deliver, int threads = 1, bool thorough = false,
                   bool live = false);
    ~PacketReceiver();

    int threads() const;
    /*! Whether packets bring their symbols and channel. */
    void set_monitoring(bool monitoring);
    /*! Call before any samples, or after wait(). \param hard_bits whether reports bring them */
    void set_reporter(Report report, bool hard_bits = false);

    /*! Takes any number of samples, of any value. Unless live, waits while every thread is busy. */
    void process(ConstSamples samples);
    /*! The same for link.antennas() streams that share a clock, with as many samples of each. */
    void process_antennas(Span<const ConstSamples> samples);
    /*! Waits until every packet that the samples so far complete has been delivered. */
    void wait();
    /*! The same, but for no longer than this. */
    void wait_for(double timeout_s);
    /*! The stream ends here: decodes what it can, and waits. A new stream may follow. */
    void finish();
    /*! Samples were lost here: finish(), counted as a gap. A live receiver does not wait. */
    void mark_gap();

    ReceiverCounters counters() const;

private:
    class Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace kernel
} // namespace gr::otfs_window
