// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_receiver.h"

namespace gr::otfs_window::kernel
{
namespace
{

// Later attempts remove interference but no noise. A message is given up when the detector's
// capacity and the noise's are both below these multiples of its rate. They are a judgement, and
// the `thorough` receiver, which never gives up, measures what they cost.
constexpr float hopeless_detected_ratio = 0.6f, hopeless_noise_limit_ratio = 1.2f;

// Notches look like noise until they are filled, so a damaged frame is mended at least once. That
// goes on while the capacity has gained this much within the last few attempts.
constexpr float hopeless_mending_ratio = 0.35f, mending_gain_bits = 0.03f;
constexpr std::size_t mending_patience = 3;

/*! For Schedule::patience, as a share of the capacity: about 0.05 dB. */
constexpr float least_progress = 0.005f;
/*! A damaged burst's capacity is overrated until its interference is measured, so it first falls.
 */
constexpr int damaged_patience_factor = 3;

} // namespace

FrameReceiver::Outcome FrameReceiver::receive(SoftDemodulator& demodulator, Span<float> soft_bits,
                                              MessageDecoder* decoder,
                                              std::vector<uint8_t>* hard_bits,
                                              AttemptBudget* budget) const
{
    const std::vector<Attempt>& attempts = d_schedule.attempts;
    Outcome outcome;
    BitBeliefs beliefs;
    float best_bits = 0;
    std::size_t best_step = 0;
    int attempts_made = 0;
    for (std::size_t step = 0; step < attempts.size(); ++step) {
        const auto capacity = demodulator.demodulate(attempts[step], beliefs, soft_bits);
        if (capacity.skipped) {
            if (budget)
                budget->record(step, LoadShedder::Result::undecided);
            outcome.hurried = budget && !budget->allows(step + 1);
            if (outcome.hurried)
                break;
            continue;
        }
        outcome.has_soft_bits = true;
        outcome.retries = attempts_made++;
        for (std::size_t i = 0; hard_bits && outcome.retries == 0 && i < soft_bits.size(); ++i)
            hard_bits->push_back(soft_bits[i] > 0);
        beliefs = {soft_bits, {}};
        if (!decoder || !attempts[step].decode)
            continue;

        const float needed_bits = d_schedule.may_give_up ? decoder->needed_bits_per_cell() : 0;
        if (!capacity.rough &&
            capacity.detected_bits >
                best_bits + (capacity.mending ? mending_gain_bits : least_progress * best_bits)) {
            best_bits = capacity.detected_bits;
            best_step = step;
        }
        const bool mending = capacity.mending && step < best_step + mending_patience &&
                             (!attempts[step].reestimate ||
                              capacity.detected_bits > hopeless_mending_ratio * needed_bits);
        const int patience = d_schedule.patience * (capacity.mending ? damaged_patience_factor : 1);
        const bool stalled = patience > 0 && step >= best_step + patience;
        const bool exhausted = step + 1 == attempts.size() || stalled ||
                               (attempts[step + 1].while_mending && !mending);
        const bool last = exhausted || (budget && !budget->allows(step + 1));
        const bool for_feedback = !last && attempts[step + 1].needs_feedback();
        if (!(capacity.detected_bits < needed_bits) || for_feedback || last) {
            outcome.decoded = decoder->decode(soft_bits, for_feedback);
            beliefs = decoder->beliefs();
        }
        const bool hopeful = mending ||
                             capacity.detected_bits > hopeless_detected_ratio * needed_bits ||
                             capacity.noise_limit_bits > hopeless_noise_limit_ratio * needed_bits;
        const bool undecided =
            !outcome.decoded && !exhausted && (hopeful || !d_schedule.may_give_up);
        if (budget) {
            using Result = LoadShedder::Result;
            budget->record(step, outcome.decoded ? Result::decoded
                                 : undecided     ? Result::undecided
                                                 : Result::given_up);
        }
        outcome.hurried = undecided && last;
        if (!undecided || last)
            break;
    }
    return outcome;
}

} // namespace gr::otfs_window::kernel
