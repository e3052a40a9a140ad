// SPDX-License-Identifier: GPL-3.0-or-later
// A user's program for release 0.1.0. It must keep working as it is: never adapt it to a change.
#include <gnuradio/top_block.h>

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>

// What declarations.inc is written in. Its function is compiled and linked, but never called.
template <class T>
T some()
{
    std::abort();
}

template <class T>
void take(T)
{
}

constexpr bool ascending(std::initializer_list<std::size_t> offsets)
{
    for (const std::size_t* next = offsets.begin() + 1; next < offsets.end(); ++next) {
        if (*next <= next[-1])
            return false;
    }
    return true;
}

#include "declarations.inc"

namespace otfs = gr::otfs_window;
namespace kernel = otfs::kernel;

namespace
{

/*! Reads one gain for the whole frame from the pilot's cell. */
class FlatEstimator : public kernel::Estimator
{
public:
    explicit FlatEstimator(const otfs::FrameFormat& frame) : Estimator(frame), d_transform(frame) {}

    void set_windows(const otfs::Window&, const otfs::Window&) override {}

    void estimate(otfs::ConstSamples tf, otfs::ChannelState& channel) override
    {
        require_matching(tf, channel);
        std::vector<gr_complex> grid(tf.size());
        d_transform.sfft(tf, grid);
        const int pilot_cell = d_frame.pilot_row() * d_frame.delay_bins() + d_frame.pilot_column();
        channel.clear();
        for (gr_complex& gain : channel.term(0))
            gain = grid[pilot_cell] / d_frame.pilot_values()[0];
        channel.noise_variance = d_noise_variance.value_or(1);
    }

private:
    kernel::SymplecticFft d_transform;
};

/*! Divides by the one-tap response. It uses each protected member of its base. */
class ZeroForcingDetector : public kernel::Detector
{
public:
    ZeroForcingDetector(const otfs::FrameFormat& frame, otfs::Modulation modulation)
        : Detector(frame, modulation), d_transform(frame)
    {
    }

protected:
    void run(otfs::ConstSamples tf, const otfs::ChannelState& channel,
             otfs::Span<float> soft_bits) override
    {
        std::vector<gr_complex> equalized(tf.size()), grid(d_frame.cell_count());
        d_rx_window.undo(tf, equalized);
        for (std::size_t cell = 0; cell < tf.size(); ++cell)
            equalized[cell] /= channel.term(0)[cell] * d_tx_window.values()[cell];
        d_transform.sfft(equalized, grid);
        for (std::size_t cell = 0; cell < tf.size(); ++cell)
            grid[cell] -= known_grid()[cell];
        d_layout.extract(grid, d_symbols);
        d_symbol_variance = total_noise(channel);
        const auto symbols = otfs::ConstSamples(d_symbols).subspan(known_count());
        kernel::demap_symbols(modulation(), symbols, d_symbol_variance, soft_bits);
        kernel::expect_symbols(modulation(), soft_bits, unknown());
        assemble_grid(grid);
    }

private:
    kernel::SymplecticFft d_transform;
};

otfs::FrameFormat paper_frame()
{
    otfs::FrameSpec spec{20, 30, otfs::Prefix::cp, 4};
    spec.max_doppler_bins = 3;
    spec.max_delay_bins = 4;
    spec.pilot = otfs::Pilot::impulse;
    return otfs::FrameFormat(spec);
}

void detect_a_frame(const otfs::FrameFormat& frame)
{
    const otfs::Modulation modulation = otfs::Modulation::qam16;
    std::vector<uint8_t> bits(frame.data_cell_count() * otfs::bits_per_symbol(modulation));
    kernel::Random random(1);
    for (uint8_t& bit : bits)
        bit = random.next() & 1;
    std::vector<gr_complex> symbols(frame.data_cell_count());
    std::vector<gr_complex> grid(frame.cell_count()), tf(frame.cell_count());
    kernel::map_bits(modulation, bits, symbols);
    kernel::CellLayout(frame).place(symbols, grid);
    kernel::SymplecticFft(frame).isfft(grid, tf);
    for (gr_complex& cell : tf)
        cell *= gr_complex(-0.3f, 0.8f);
    random.add_gaussian(tf, 1e-3f);

    std::vector<float> soft_bits(bits.size());
    const auto report = [&](const char* receiver) {
        int wrong = 0;
        for (std::size_t i = 0; i < bits.size(); ++i)
            wrong += soft_bits[i] == 0 || (soft_bits[i] > 0) != bits[i];
        std::printf("%s: %d wrong bits\n", receiver, wrong);
        soft_bits.assign(bits.size(), 0);
    };

    otfs::ChannelState channel(frame);
    const std::unique_ptr<kernel::Estimator> estimator = std::make_unique<FlatEstimator>(frame);
    estimator->set_noise_variance(1e-3f);
    estimator->estimate(tf, channel);
    ZeroForcingDetector(frame, modulation).detect(tf, channel, soft_bits);
    report("own estimator and detector");

    kernel::JointDetector(std::make_unique<ZeroForcingDetector>(frame, modulation), 1)
        .detect(tf, soft_bits);
    report("own detector in the joint detector");

    kernel::make_detector(otfs::DetectorMethod::ep, frame, modulation)
        ->detect(tf, channel, soft_bits);
    report("the library's detector");
}

void send_a_packet(const otfs::FrameFormat& frame)
{
    otfs::LinkSpec spec;
    spec.estimator = otfs::LinkEstimator::subspace;
    spec.detector = otfs::LinkDetector::automatic;
    const otfs::LinkConfig link(frame, spec);
    const std::vector<uint8_t> payload{'h', 'e', 'l', 'l', 'o'};

    kernel::PacketTransmitter transmitter(link);
    transmitter.begin(payload, 7);
    std::vector<gr_complex> burst(transmitter.remaining());
    transmitter.read(burst);
    kernel::PacketReceiver receiver(link, [](otfs::ReceivedPacket&& packet) {
        const std::string text(packet.payload.begin(), packet.payload.end());
        std::printf("packet %d: %s\n", int(packet.header.sequence), text.c_str());
    });
    receiver.process(burst);
    receiver.finish();

    const auto source = otfs::transmitter::make(link);
    const auto sink = otfs::receiver::make(link);
    const auto top = gr::make_top_block("program");
    top->connect(source, 0, sink, 0);
    source->send(payload, false, 1);
    source->finish();
    top->run();
    std::printf("flowgraph: %d packet\n", int(sink->counters().packets));
}

} // namespace

int main()
{
    detect_a_frame(paper_frame());
    send_a_packet(paper_frame());
}
