// SPDX-License-Identifier: GPL-3.0-or-later
#include "condition/restorer.h"

#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

void Restorer::removed_part(const Excisions& excisions, int64_t first_sample, ConstSamples signal,
                            Samples out)
{
    const auto index_of = [&](int64_t sample) {
        return std::clamp<int64_t>(sample - first_sample, 0, int64_t(signal.size()));
    };
    d_blanked.assign(signal.begin(), signal.end());
    for (const Excision& pulse : excisions.pulses)
        std::fill(d_blanked.begin() + index_of(pulse.first_sample),
                  d_blanked.begin() + index_of(pulse.end_sample()), 0);

    std::fill(out.begin(), out.end(), 0);
    const int length = d_spectrum.length();
    for (Span<const Excision> rest = excisions.bands; !rest.empty();) {
        std::size_t count = 1;
        while (count < rest.size() && rest[count].first_sample == rest[0].first_sample)
            ++count;
        const int64_t block_first = rest[0].first_sample - length / 4;
        const int64_t first = index_of(block_first), end = index_of(block_first + length);
        if (first < end) {
            const int64_t skipped = first + first_sample - block_first;
            std::fill(d_block.begin(), d_block.end(), 0);
            std::copy_n(&d_blanked[first], end - first, &d_block[skipped]);
            d_spectrum.analyze(d_block);
            add_scaled(d_spectrum.part_in(rest.first(count)).subspan(skipped), 1,
                       out.subspan(first, end - first));
        }
        rest = rest.subspan(count);
    }
    for (const Excision& pulse : excisions.pulses) {
        const int64_t first = index_of(pulse.first_sample);
        std::copy_n(signal.begin() + first, index_of(pulse.end_sample()) - first,
                    out.begin() + first);
    }
}

} // namespace gr::otfs_window::kernel
