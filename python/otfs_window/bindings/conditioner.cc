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
    py::class_<Self>(module, "Conditioner", R"(
A front end that blanks pulses, corrects IQ imbalance, and notches narrowband and
adjacent-channel interferers.

It suits any noise-like signal. Output sample i is input sample i, and clean samples pass
unchanged.

- `bandwidth_hz`: The width of the wanted signal around the centre, in Hz.
- `max_carrier_offset_hz`: How far that signal may lie from the centre, in Hz.
- `history_len`: How many of the latest output samples `excisions` can be asked about.
)")
        .def(py::init([](double sample_rate_hz, double bandwidth_hz, double max_carrier_offset_hz,
                         int history_len) {
                 require_range("history_len", history_len, 0, Self::largest_history_len);
                 return std::make_unique<Self>(
                     kernel::WantedSignal(sample_rate_hz, bandwidth_hz, max_carrier_offset_hz),
                     history_len);
             }),
             "sample_rate_hz"_a, "bandwidth_hz"_a, "max_carrier_offset_hz"_a = 0.0,
             "history_len"_a = 1 << 20)
        .def("process", &Self::process, "samples"_a, "last"_a = false, R"(
Take the next flat array of complex samples, and return the output so far.

Some samples are held back until a call with `last`. Call `restart` after that one.
)")
        .def(
            "restart",
            [](Self& self) {
                self.stage.restart();
                self.given = 0;
                self.finished = false;
            },
            "Forget what has been learnt, and begin a new stream at sample 0.")
        .def("excisions", &describe_regions, "first_sample"_a, "sample_count"_a, R"(
Return a dictionary for each region of time and frequency that was removed from these samples.

The samples must lie among the last `history_len` that were given out.

- `kind`: 'pulse' for a blanked time, or 'band' for a notch.
- `first_sample`, `sample_count`: The region's extent in samples.
- `low_hz`, `high_hz`: Its extent in Hz.
- `power`: The power that went with it, in each of its samples.
)")
        .def(
            "_lost_shares",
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
            "_removed_part",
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
            "iq_image", [](const Self& self) { return self.stage.image(); },
            "The complex w for which the input is s + w·conj(s). It is 0 until it is significant.")
        .def(
            "counters",
            [](const Self& self) {
                const kernel::Conditioner::Totals& totals = self.stage.totals();
                return py::dict("bad_samples"_a = totals.bad_samples, "pulses"_a = totals.pulses,
                                "blanked_samples"_a = totals.blanked_samples,
                                "notched_samples"_a = totals.notched_samples);
            },
            R"(
Return the counts since construction as a dictionary.

- `bad_samples`: The samples that were NaN, infinite or above 1e9, and so were read as zero.
- `pulses`, `blanked_samples`: The pulses that were blanked, and the samples in them.
- `notched_samples`: The samples from which a band was removed.
)");
}

const Section conditioner_section(Stage::kernels, bind_conditioner);

} // namespace
} // namespace gr::otfs_window::bindings
