// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/fast_math.h"

#include <cmath>

/*! \file Phases as integers, which wrap exactly: a tone never drifts, however long it runs. */
namespace gr::otfs_window::kernel
{

/*! In units of 2⁻⁶⁴ cycle. */
using Phase = uint64_t;

inline Phase phase_of(double cycles)
{
    return Phase(std::llround((cycles - std::round(cycles)) * 0x1p63)) << 1;
}

/*! In units of 2⁻³² cycle, to fill 32-bit lanes. */
inline uint32_t coarse(Phase phase) { return uint32_t((phase + (Phase(1) << 31)) >> 32); }

/*! A phase that grows by `step` each sample. */
struct Tone {
    Phase start = 0, step = 0;

    Phase at(int64_t time) const { return start + step * Phase(time); }
    /*! Keeps its own frequency, and takes the other's phase at `time`. */
    void join(const Tone& other, int64_t time) { start += other.at(time) - at(time); }
};

struct Phasor {
    float re, im;
};

/*! exp(j2π · phase / 2³²), good to 2e-7 and branch-free, so that it vectorises. */
inline Phasor phasor_of(uint32_t phase)
{
    // Beyond a quarter cycle either way, turn by half a cycle and change the sign.
    const uint32_t sign = (phase + 0x40000000U) & 0x80000000U;
    const float x = float(int32_t(phase ^ sign)) * 1.46291808e-9f, x2 = x * x;
    const float cosine =
        1 + x2 * (-0.499999996f +
                  x2 * (4.16666418e-2f +
                        x2 * (-1.38883970e-3f + x2 * (2.47609033e-5f - x2 * 2.60514952e-7f))));
    const float sine =
        x * (1 + x2 * (-0.166666571f +
                       x2 * (8.33301729e-3f + x2 * (-1.98066152e-4f + x2 * 2.60005477e-6f))));
    return {same_bits<float>(same_bits<uint32_t>(cosine) ^ sign),
            same_bits<float>(same_bits<uint32_t>(sine) ^ sign)};
}

} // namespace gr::otfs_window::kernel
