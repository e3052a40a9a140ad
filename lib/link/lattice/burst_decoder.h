// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/burst_report.h>

#include "link/antenna_report.h"
#include "link/lattice/soft_buffers.h"
#include "receiver/lattice/lattice_demodulator.h"

namespace gr::otfs_window::kernel
{

/*! One burst of air format 2 on its way from the stream, through a decoder's thread, to its
 * packets. */
struct BurstJob {
    // From the stream. Without a layout there is nothing to decode, and the report is complete.
    std::optional<BurstLayout> layout;
    std::vector<Buffer<gr_complex>> samples; //!< of each antenna
    AntennaMixer mixer;
    std::vector<float> noise;         //!< of each of its branches
    std::vector<Excisions> excisions; //!< of each antenna; none without conditioning
    int64_t first_sample = 0;         //!< of the samples, in the stream
    SymbolTiming timing{};
    bool monitored = false, wants_hard_bits = false;
    std::shared_ptr<SoftBuffer> soft_buffer; //!< if the message may be sent again

    BurstReport report;

    // From the decoder.
    std::vector<uint8_t> message; //!< the best guess, even after a failure, if any attempt was made
    std::vector<gr_complex> symbols;
    float evm = 0;
    bool hurried = false;
};

void report_measures(const BurstMeasures& measures, BurstReport& report);
/*! The same from each of the mixer's branches. `powers` has those of the antennas. */
void report_measures(Span<const BurstMeasures> branches, const AntennaMixer& mixer,
                     AntennaPowers powers, BurstReport& report);

/*! It keeps nothing from one burst to the next. One for each thread. */
class BurstDecoder
{
public:
    /*! \param thorough see PacketReceiver */
    BurstDecoder(const LinkConfig& link, const DelaySpace& space, bool thorough);

    void decode(BurstJob& job, AttemptBudget* budget);

private:
    const FrameFormat d_frame;
    LatticeDemodulator d_demodulator;
    const FrameReceiver d_receiver;
    MessageDecoder d_decoder;
    Scrambler d_scrambler{0};
    Buffer<float> d_soft_bits;
};

} // namespace gr::otfs_window::kernel
