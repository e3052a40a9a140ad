// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "blocks/driver_watch.h"
#include "medium/medium.h"

namespace gr::otfs_window::bindings
{
namespace
{

void bind_medium(py::module_& module)
{
    using air::Medium;
    using Weights = std::array<gr_complex, 2>;
    py::class_<Medium>(module, "_Medium", "What `otfs air` runs. It borrows the listening socket.")
        .def(py::init([](int listener, const ChannelModel& model, const Impairments& impairments,
                         double reference_rate_hz, double noise_variance, double loss_db,
                         double speed, bool paced, int awaited_receivers, uint64_t seed,
                         const std::vector<std::tuple<ChannelModel, Weights, Weights>>& parts) {
                 std::vector<air::SharedPaths> shared_paths;
                 shared_paths.reserve(parts.size());
                 for (const auto& [paths, from, to] : parts)
                     shared_paths.push_back({paths, from, to});
                 return std::make_unique<Medium>(
                     listener, air::MediumSettings{model, impairments, reference_rate_hz,
                                                   noise_variance, loss_db, speed, paced,
                                                   awaited_receivers, seed, shared_paths});
             }),
             "listener"_a, "model"_a, "impairments"_a, py::kw_only(), "reference_rate_hz"_a,
             "noise_variance"_a, "loss_db"_a, "speed"_a, "paced"_a, "awaited_receivers"_a, "seed"_a,
             "shared_paths"_a = py::list())
        .def("run", &Medium::run, "duration_s"_a, py::call_guard<py::gil_scoped_release>())
        .def("counters", [](const Medium& self) {
            const air::MediumCounters c = self.counters();
            return py::dict("radios"_a = c.radios, "bursts"_a = c.bursts,
                            "underflows"_a = c.underflows, "late_bursts"_a = c.late_bursts,
                            "overflows"_a = c.overflows, "time_s"_a = c.time_s,
                            "slipped_s"_a = c.slipped_s);
        });
}

void bind_radio(py::module_& module, py::module_&)
{
    bind_medium(module);
    module.def("_begin_driver_watch", &driver_watch::begin);
    module.def("_end_driver_watch", &driver_watch::end);
    module.def("_driver_exception", [] { return py::bytes(driver_watch::first_exception()); });
    module.def("_driver_complaint", [] { return py::bytes(driver_watch::last_complaint()); });
}

const Section radio_section(Stage::blocks, bind_radio);

} // namespace
} // namespace gr::otfs_window::bindings
