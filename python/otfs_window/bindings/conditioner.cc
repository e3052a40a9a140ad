// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include "condition/conditioner.h"
#include "condition/restorer.h"
#include "support/require.h"

namespace gr::otfs_window::bindings
{
namespace
{

/*! With the sizes that the bound methods need. */
struct ArrayConditioner {
    static constexpr int largest_history_len = 1 << 26;

    ArrayConditioner(const kernel::WantedSignal& wanted, int history_len)
        : wanted(wanted), history_len(history_len), stage(wanted, history_len)
    {
    }

    Array<gr_complex> process(const Array<gr_complex>& samples, bool last)
    {
        if (samples.ndim() != 1)
            throw py::value_error("the samples must be a one-dimensional array");
        if (finished)
            throw py::value_error("the stream has been finished; restart it first");
        std::vector<gr_complex> out;
        without_gil([&, in = view(samples)] {
            const auto keep = [&out](ConstSamples part) {
                out.insert(out.end(), part.begin(), part.end());
            };
            out.reserve(in.size());
            stage.process(in, keep);
            if (last)
                stage.finish(keep);
        });
        finished = last;
        given += int64_t(out.size());
        return copy_of(out);
    }

    kernel::Excisions excisions(int64_t first_sample, int64_t count) const
    {
        require_range("first_sample", double(first_sample),
                      double(std::max<int64_t>(given - history_len, 0)), double(given),
                      "within history_len of the latest output");
        require_range("the number of samples", double(count), 1, double(given - first_sample),
                      "of those given out");
        kernel::Excisions found;
        stage.excisions(first_sample, int(count), found);
        return found;
    }

    kernel::WantedSignal wanted;
    int history_len;
    kernel::Conditioner stage;
    int64_t given = 0;
    bool finished = false;
};

py::list describe_regions(const ArrayConditioner& self, int64_t first_sample, int64_t sample_count)
{
    const kernel::Excisions found = self.excisions(first_sample, sample_count);
    const double rate_hz = self.wanted.sample_rate_hz;
    py::list regions;
    for (const auto& [kind, list] :
         {std::pair("pulse", &found.pulses), std::pair("band", &found.bands)}) {
        for (const kernel::Excision& region : *list) {
            regions.append(py::dict(
                "kind"_a = kind, "first_sample"_a = region.first_sample,
                "sample_count"_a = region.sample_count, "low_hz"_a = region.low_cycles * rate_hz,
                "high_hz"_a = region.high_cycles * rate_hz, "power"_a = region.power));
        }
    }
    return regions;
}

void bind_conditioner(py::module_&, py::module_& module)
{
    using Self = ArrayConditioner;
    py::class_<Self>(
        module, "Conditioner",
        "Blanks pulses, corrects IQ imbalance and notches narrow signals and neighbours, in\n"
        "front of a noise-like signal of this bandwidth. Clean samples pass unchanged.")
        .def(py::init([](double sample_rate_hz, double bandwidth_hz, double max_offset_hz,
                         int history_len) {
                 require_range("history_len", history_len, 0, Self::largest_history_len);
                 return std::make_unique<Self>(
                     kernel::WantedSignal(sample_rate_hz, bandwidth_hz, max_offset_hz),
                     history_len);
             }),
             "sample_rate_hz"_a, "bandwidth_hz"_a, "max_offset_hz"_a = 0.0,
             "history_len"_a = 1 << 20)
        .def("process", &Self::process, "samples"_a, "last"_a = false,
             "The next part of a stream. Some samples are held back until the last.")
        .def(
            "restart",
            [](Self& self) {
                self.stage.restart();
                self.given = 0;
                self.finished = false;
            },
            "Begins a new stream at sample 0.")
        .def("excisions", &describe_regions, "first_sample"_a, "sample_count"_a,
             "What was removed from these samples, which must lie among the last history_len given "
             "out:\n"
             "dictionaries of kind ('pulse' or 'band'), first_sample, sample_count, low_hz, "
             "high_hz\n"
             "and power.")
        .def(
            "lost_shares",
            [](const Self& self, int64_t first_sample, int fft_size, int prefix_len) {
                require_range("prefix_len", prefix_len, 0, fft_size);
                const kernel::Excisions found = self.excisions(first_sample, fft_size);
                Array<float> shares(fft_size);
                found.lost_shares(first_sample, prefix_len, 0, writable(shares));
                return shares;
            },
            "first_sample"_a, "fft_size"_a, "prefix_len"_a = 0,
            "The share of the signal that each bin of an FFT of these samples lost: shape "
            "(fft_size,).")
        .def(
            "removed_part",
            [](const Self& self, int64_t first_sample, const Array<gr_complex>& signal) {
                const kernel::Excisions found = self.excisions(first_sample, signal.size());
                Array<gr_complex> part(signal.size());
                kernel::Restorer(self.wanted.block_len)
                    .removed_part(found, first_sample, view(signal), writable(part));
                return part;
            },
            "first_sample"_a, "signal"_a,
            "What the same blanks and notches would take from this signal.")
        .def_property_readonly(
            "image", [](const Self& self) { return self.stage.image(); },
            "w, where the input is taken to be s + w·conj(s); 0 until it is significant.")
        .def(
            "counters",
            [](const Self& self) {
                const kernel::Conditioner::Totals& totals = self.stage.totals();
                return py::dict("bad_samples"_a = totals.bad_samples, "pulses"_a = totals.pulses,
                                "blanked_samples"_a = totals.blanked_samples,
                                "notched_samples"_a = totals.notched_samples);
            },
            "bad_samples, pulses, blanked_samples and notched_samples, since construction.");
}

const Section conditioner_section(Stage::kernels, bind_conditioner);

} // namespace
} // namespace gr::otfs_window::bindings
