// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace fuzz
{

/*! A fuzzer's input, read as a run of choices. Past its end, every choice is 0. */
class Script
{
public:
    Script(const uint8_t* data, std::size_t size) : d_next(data), d_end(data + size) {}
    bool ended() const { return d_next == d_end; }
    unsigned byte() { return ended() ? 0 : *d_next++; }
    std::size_t below(std::size_t limit)
    {
        const std::size_t high = byte();
        return ((high << 8 | byte()) * limit) >> 16;
    }
    /*! Any bit pattern, NaN and subnormals included. */
    float any_float()
    {
        uint32_t bits = 0;
        for (int count = 0; count < 4; ++count)
            bits = bits << 8 | byte();
        float value = 0;
        std::memcpy(&value, &bits, sizeof value);
        return value;
    }

private:
    const uint8_t *d_next, *d_end;
};

inline void expect(bool condition, const char* what)
{
    if (!condition) {
        std::fprintf(stderr, "broken: %s\n", what);
        std::abort();
    }
}

} // namespace fuzz
