// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "condition/conditioner_bank.h"
#include "link/ordered_pool.h"
#include "link/receiver_output.h"
#include "sync/recent_samples.h"

namespace gr::otfs_window::kernel
{

/*!
 * The part of a PacketReceiver that depends on the air format. The caller's thread searches and
 * cuts bursts out, and a pool decodes them. Each step happens at a sample that the stream alone
 * decides, so that chunks and threads change nothing.
 */
class BurstReader
{
public:
    struct Options {
        int threads;
        bool thorough;
        double live_rate_hz; //!< see OrderedPool
    };

    virtual ~BurstReader() = default;

    /*! How many samples before the new ones advance() may read. */
    virtual int look_back_len() const = 0;
    /*! Does all that the samples so far allow. */
    virtual void advance(const RecentSamples& samples) = 0;
    /*! The stream ends. Hands the pool what zeros can complete, and the rest to report. */
    virtual void finish(RecentSamples& samples) = 0;
    /*! After that, waits until every burst has been reported. */
    virtual void settle() = 0;
    virtual OrderedPool& pool() = 0;

    /*! What the conditioner must leave alone. */
    virtual WantedSignal wanted_signal() const = 0;
    /*! The one that the samples come through, which must outlive this. */
    void set_conditioner(const ConditionerBank& conditioner) { d_conditioner = &conditioner; }

protected:
    /*! What was removed from these of the samples. For the stream's thread. */
    void read_excisions(int64_t first_sample, int sample_count, Excisions& out,
                        int antenna = 0) const
    {
        if (d_conditioner)
            (*d_conditioner)[antenna].excisions(first_sample, sample_count, out);
    }

private:
    const ConditionerBank* d_conditioner = nullptr;
};

/*! Air format 1: a packet to a burst, in segments that are decoded one by one. */
std::unique_ptr<BurstReader> make_segment_reader(const LinkConfig& link, ReceiverOutput& output,
                                                 BurstReader::Options options);

/*! Air format 2: a header, then one message over all of a burst's frames. */
std::unique_ptr<BurstReader> make_lattice_reader(const LinkConfig& link, ReceiverOutput& output,
                                                 BurstReader::Options options);

inline void append_zeros(RecentSamples& samples, int64_t count)
{
    const Buffer<gr_complex> zeros(std::max<int64_t>(count, 0));
    for (ConstSamples rest = zeros; !rest.empty();)
        rest = rest.subspan(samples.append(rest).count);
}

} // namespace gr::otfs_window::kernel
