// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/channel_model.h>

#include <memory>

namespace gr::otfs_window
{

enum class InterfererKind {
    fsk,   //!< random bits, with continuous phase, at a symbol rate of half the bandwidth
    sweep, //!< a tone that crosses the bandwidth and returns in each period
    noise  //!< Gaussian, and flat over the bandwidth
};
template <>
struct EnumNames<InterfererKind> {
    static constexpr auto what = "an interferer's kind";
    static constexpr std::array names{"fsk", "sweep", "noise"};
};

/*! Another transmitter's signal, as it appears at the receiver. */
struct Interferer {
    InterfererKind kind = InterfererKind::noise;
    double amplitude = 0;    //!< RMS while it is on, in the units of the samples
    double frequency_hz = 0; //!< of its centre
    double bandwidth_hz = 0; //!< for noise, 0 is the whole sample bandwidth
    double period_s = 0.01;  //!< of the sweep and of the pulses
    double duty = 1;         //!< below 1, it is on for this share of each period, at a random place

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    void validate() const;
};

/*!
 * A radio's faults. The defaults are none. They act in this order: clock, amplifier, oscillator,
 * interferers, IQ imbalance, DC and spur.
 */
struct Impairments {
    double clock_offset_ppm = 0;  //!< positive: the receiver samples too fast
    double carrier_offset_hz = 0; //!< positive: the signal appears above the centre
    double phase_noise_hz = 0;    //!< the full 3 dB linewidth of a free-running oscillator
    double iq_gain_db = 0;        //!< Q over I
    double iq_phase_deg = 0;      //!< Q becomes Q·cos φ + I·sin φ
    std::complex<double> dc_offset = 0;
    double spur_amplitude = 0;
    double spur_hz = 0;
    std::vector<Interferer> interferers = {};
    /*! The largest amplitude out of Rapp's amplifier, whose small-signal gain is 1; 0 is linear. */
    double amplifier_saturation = 0;
    double amplifier_smoothness = 2; //!< Rapp's p: the larger, the sharper the knee
    double amplifier_phase_deg = 0;  //!< the phase shift that full saturation approaches

    static constexpr int largest_interferer_count = 64;

    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    void validate() const;
};

namespace kernel
{

class SampleHistory;

/*!
 * Acts on an endless stream. How the stream is cut into calls changes no bit of the output.
 *
 * There is no latency: output and input share one time axis. Instead, read() holds back up to
 * 10 samples while an interpolator waits for the input that follows them.
 */
class StreamChannel
{
public:
    virtual ~StreamChannel();

    /*! Back to time 0, in an independent realisation. Does not allocate. */
    virtual void restart(uint64_t seed, uint64_t stream = 0) = 0;

    /*! \return how many samples it took; read() makes room for more. */
    std::size_t write(ConstSamples in);
    /*! Ends the input, so that read() gives all that is left, the last echoes included. */
    void finish();
    /*! How many samples read() can give now. */
    std::size_t available() const;
    /*! How many of the samples still to be read come before the input's sample `input_time`. */
    virtual std::size_t outputs_before(int64_t input_time) const = 0;
    /*! \return how many samples it wrote. */
    std::size_t read(Samples out);

    /*! After restart(): the first out.size() samples that `in`, then silence, give. */
    void apply(ConstSamples in, Samples out);

protected:
    explicit StreamChannel(int history_len);
    void restart_input();
    const SampleHistory& input() const { return *d_input; }

private:
    /*! How far past an output's own time it needs the input, and how long it hears a sample. */
    virtual int lookahead() const = 0;
    virtual int echo_len() const = 0;
    /*! At most available() samples. \return the input time that the next output will be at. */
    virtual int64_t produce(Samples out) = 0;

    const std::unique_ptr<SampleHistory> d_input;
    std::optional<int64_t> d_end_time;
};

/*!
 * y[t] = Σ g_i(t) · x(t − τ_i) + noise, with no regard to frames.
 *
 * A whole-sample delay is exact. Any other uses a 20-tap interpolator, accurate to −58 dB within
 * ±0.4 of the sample rate. The output is longer than the input by the last echo. A satellite or a
 * Stretch resamples it, and like a replay's precursors may hold back more than 10 samples.
 */
class ChannelEmulator : public StreamChannel
{
public:
    /*! \throws std::invalid_argument, also for random paths, which need a frame. */
    ChannelEmulator(const ChannelModel& model, double sample_rate_hz, uint64_t seed = 0);
    ~ChannelEmulator() override;

    /*! From the next sample read. A ray whose Doppler changes keeps its phase. */
    void set_model(const ChannelModel& model);
    /*! N0, in each sample; 0 at first. */
    void set_noise_variance(float noise_variance);

    void restart(uint64_t seed, uint64_t stream = 0) override;
    std::size_t outputs_before(int64_t input_time) const override;

private:
    int lookahead() const override;
    int echo_len() const override;
    int64_t produce(Samples out) override;
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

/*! Applies Impairments. A clock offset resamples, with ChannelEmulator's interpolator. */
class ImpairmentEmulator : public StreamChannel
{
public:
    /*! \throws std::invalid_argument naming the parameter and its valid range. */
    ImpairmentEmulator(const Impairments& impairments, double sample_rate_hz, uint64_t seed = 0);
    ~ImpairmentEmulator() override;

    /*! From the next sample read, with no jump in phase or time. */
    void set_impairments(const Impairments& impairments);

    void restart(uint64_t seed, uint64_t stream = 0) override;
    std::size_t outputs_before(int64_t input_time) const override;

private:
    int lookahead() const override;
    int echo_len() const override;
    int64_t produce(Samples out) override;
    struct Parts;
    std::unique_ptr<Parts> d_parts;
};

} // namespace kernel
} // namespace gr::otfs_window
