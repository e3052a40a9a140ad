// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "receiver/load_shedder.h"

namespace gr::otfs_window::bindings
{
namespace
{

std::size_t best_attempt_count(const std::vector<double>& costs_s,
                               const std::vector<int>& needed_attempts)
{
    using Result = kernel::LoadShedder::Result;
    kernel::LoadShedder shedder;
    for (const std::size_t needed : needed_attempts) {
        for (std::size_t made = 1; made <= std::min(needed, costs_s.size()); ++made)
            shedder.record(made - 1, costs_s[made - 1],
                           made == needed           ? Result::decoded
                           : made == costs_s.size() ? Result::given_up
                                                    : Result::undecided);
    }
    return shedder.best_attempt_count();
}

const Section load_shedder_section(Stage::kernels, [](py::module_&, py::module_& kernels) {
    kernels.def(
        "_best_attempt_count", &best_attempt_count, "costs_s"_a, "needed_attempts"_a,
        "For tests: a live receiver's choice, after messages that needed so many attempts.");
});

} // namespace
} // namespace gr::otfs_window::bindings
