// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/antenna_report.h"

#include "link/receiver_output.h"
#include "support/vector_math.h"

#include <algorithm>

namespace gr::otfs_window::kernel
{

void AntennaPowers::mix(const AntennaMixer& mixer, Span<const Samples> samples)
{
    for (std::size_t i = 0; samples.size() > 1 && i < samples.size(); ++i)
        antennas[i] = energy(samples[i]) / double(samples[i].size());
    mixer.mix(samples);
}

AntennaPowers& AntennaPowers::operator+=(const AntennaPowers& other)
{
    for (std::size_t i = 0; i < antennas.size(); ++i) {
        antennas[i] += other.antennas[i];
        branches[i] += other.branches[i];
        branch_noise[i] += other.branch_noise[i];
    }
    return *this;
}

void report_antennas(const AntennaMixer& mixer, const AntennaPowers& sum, int parts,
                     BurstReport& report)
{
    const int count = mixer.antennas();
    if (count == 1 || !report.signal)
        return;
    const auto snr_of = [](double power, double noise) {
        return std::max(power / (noise + 1e-10 * power + 1e-60) - 1, 0.0);
    };
    double power = 0, snr = 0, combined_snr = 0;
    report.antennas.clear();
    for (int i = 0; i < count; ++i) {
        const double own_snr = snr_of(sum.antennas[i], mixer.at_antenna(i, sum.branch_noise));
        report.antennas.push_back(
            {level_db(sum.antennas[i] / parts), measured_snr_db(1 + own_snr, 1)});
        power += sum.antennas[i] / parts / count;
        snr += own_snr / count;
        combined_snr += snr_of(sum.branches[i], sum.branch_noise[i]);
    }
    report.level_db = level_db(power);
    report.signal->snr_db = measured_snr_db(1 + snr, 1);
    report.combined_snr_db = measured_snr_db(1 + combined_snr, 1);
}

} // namespace gr::otfs_window::kernel
