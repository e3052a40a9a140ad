// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/otfs_window/channels.h>
#include <gnuradio/otfs_window/kernel/driven_channel.h>
#include <gnuradio/otfs_window/kernel/frame_channel.h>

#include "blocks/frame_block.h"
#include "blocks/stream_channel_block.h"
#include "channel/frame_range.h"

namespace gr::otfs_window
{
namespace
{

class channel_emulator_impl : public channel_emulator,
                              public stream_channel_block<kernel::ChannelEmulator>
{
public:
    channel_emulator_impl(const ChannelModel& model, double sample_rate_hz, double snr_db,
                          double signal_power, uint64_t seed)
        : gr::block("channel_emulator", ports<gr_complex>(), ports<gr_complex>()),
          stream_channel_block(model, sample_rate_hz, seed)
    {
        set_noise(snr_db, signal_power);
    }

    void set_model(const ChannelModel& model) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.set_model(model);
    }
    void set_snr_db(double snr_db) override { set_noise(snr_db, {}); }
    void set_signal_power(double signal_power) override { set_noise({}, signal_power); }

private:
    void set_noise(std::optional<double> snr_db, std::optional<double> signal_power)
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.set_noise_variance(
            noise_variance_for(snr_db.value_or(d_snr_db), signal_power.value_or(d_signal_power)));
        d_snr_db = snr_db.value_or(d_snr_db);
        d_signal_power = signal_power.value_or(d_signal_power);
    }

    double d_snr_db = no_noise_db, d_signal_power = 1;
};

class radio_impairments_impl : public radio_impairments,
                               public stream_channel_block<kernel::ImpairmentEmulator>
{
public:
    radio_impairments_impl(const Impairments& impairments, double sample_rate_hz, uint64_t seed)
        : gr::block("radio_impairments", ports<gr_complex>(), ports<gr_complex>()),
          stream_channel_block(impairments, sample_rate_hz, seed)
    {
    }

    void set_impairments(const Impairments& impairments) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.set_impairments(impairments);
    }
};

/*! Describes each frame's channel on the last output, and passes the frame if there is an input. */
template <class Interface>
class described_channel_impl : public Interface, public frame_block
{
public:
    static constexpr bool has_signal = std::is_same_v<Interface, frame_channel>;

    described_channel_impl(const FrameFormat& frame, const ChannelModel& model, double snr_db,
                           uint64_t seed)
        : gr::block(has_signal ? "frame_channel" : "channel_source",
                    has_signal ? ports<gr_complex>() : ports<>(),
                    has_signal ? ports<gr_complex, gr_complex>(1) : ports<gr_complex>()),
          frame_block(signal_lens(frame), output_lens(frame)), d_channel(frame, model, seed),
          d_state(frame), d_seed(seed)
    {
        d_channel.set_noise_variance(noise_variance_for(snr_db));
        warn_if_out_of_range(model);
    }

    void set_model(const ChannelModel& model) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.set_model(model);
        warn_if_out_of_range(model);
    }
    void set_snr_db(double snr_db) override
    {
        const gr::thread::scoped_lock lock(d_setlock);
        d_channel.set_noise_variance(noise_variance_for(snr_db));
    }

private:
    static std::vector<int> signal_lens(const FrameFormat& frame)
    {
        return std::vector<int>(has_signal ? 1 : 0, kernel::channel_input_len(frame));
    }
    static std::vector<int> output_lens(const FrameFormat& frame)
    {
        std::vector<int> lens = signal_lens(frame);
        lens.push_back(frame.channel_len());
        return lens;
    }

    void warn_if_out_of_range(const ChannelModel& model)
    {
        const FrameFormat& frame = d_state.frame();
        // Without a pilot nothing is estimated, and the true channel is not confined in Doppler.
        const auto doppler = kernel::doppler_excess(frame, model, false);
        if (doppler && frame.pilot() != Pilot::none)
            d_logger->warn("{}", *doppler);
        if (const auto delay = kernel::delay_excess(frame, model, false, frame.sample_rate_hz()))
            d_logger->warn("{}", *delay);
    }

    void begin_stream() override { d_channel.draw(d_seed, 0); }
    void process_frame() override
    {
        constexpr std::size_t channel_port = has_signal ? 1 : 0;
        if (has_signal)
            d_channel.apply(input<gr_complex>(0), output<gr_complex>(0));
        if (has_output(channel_port)) {
            d_channel.describe(d_state);
            d_state.write_stream(output<gr_complex>(channel_port));
        }
        d_channel.advance();
    }

    kernel::FrameChannel d_channel;
    ChannelState d_state;
    uint64_t d_seed;
};

class driven_channel_impl : public driven_channel, public frame_block
{
public:
    driven_channel_impl(const FrameFormat& frame, uint64_t seed)
        : gr::block("driven_channel", ports<gr_complex, gr_complex>(), ports<gr_complex>()),
          frame_block({kernel::channel_input_len(frame), frame.channel_len()},
                      {kernel::channel_input_len(frame)}),
          d_channel(frame, seed), d_state(frame)
    {
    }

private:
    void begin_stream() override { d_channel.restart(); }
    void process_frame() override
    {
        d_state.read_stream(input<gr_complex>(1));
        d_channel.apply(d_state, input<gr_complex>(0), output<gr_complex>(0));
    }

    kernel::DrivenChannel d_channel;
    ChannelState d_state;
};

} // namespace

channel_emulator::sptr channel_emulator::make(const ChannelModel& model, double sample_rate_hz,
                                              double snr_db, double signal_power, uint64_t seed)
{
    return gnuradio::make_block_sptr<channel_emulator_impl>(model, sample_rate_hz, snr_db,
                                                            signal_power, seed);
}

radio_impairments::sptr radio_impairments::make(const Impairments& impairments,
                                                double sample_rate_hz, uint64_t seed)
{
    return gnuradio::make_block_sptr<radio_impairments_impl>(impairments, sample_rate_hz, seed);
}

frame_channel::sptr frame_channel::make(const FrameFormat& frame, const ChannelModel& model,
                                        double snr_db, uint64_t seed)
{
    return gnuradio::make_block_sptr<described_channel_impl<frame_channel>>(frame, model, snr_db,
                                                                            seed);
}

channel_source::sptr channel_source::make(const FrameFormat& frame, const ChannelModel& model,
                                          double snr_db, uint64_t seed)
{
    return gnuradio::make_block_sptr<described_channel_impl<channel_source>>(frame, model, snr_db,
                                                                             seed);
}

driven_channel::sptr driven_channel::make(const FrameFormat& frame, uint64_t seed)
{
    return gnuradio::make_block_sptr<driven_channel_impl>(frame, seed);
}

} // namespace gr::otfs_window
