// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/types.h>

namespace gr::otfs_window::kernel
{

/*!
 * Turns antennas into as many branches, whose noises are uncorrelated and of equal power. Nothing
 * is lost, and an interferer from one direction ends up in one branch. A receiver that weighs each
 * branch by its own noise is then the optimum combiner of J. H. Winters, "Optimum combining in
 * digital mobile radio with cochannel interference", IEEE J. Sel. Areas Commun. 2(4), 1984.
 */
class AntennaMixer
{
public:
    static constexpr int most_antennas = 4;
    using Square = std::array<std::array<std::complex<double>, most_antennas>, most_antennas>;

    /*! For one antenna, which it leaves alone. */
    AntennaMixer() = default;
    /*!
     * \param covariance of the noise: the mean of antenna i times the conjugate of antenna j
     * \param looks independent samples behind it. A correlation that chance explains is ignored,
     *        and then each branch is one antenna.
     */
    AntennaMixer(const Square& covariance, int antennas, double looks);

    int antennas() const { return d_antennas; }
    /*! In place, on samples of equal length. */
    void mix(Span<const Samples> samples) const;
    /*! The power that uncorrelated noises in the branches have at one antenna. */
    double at_antenna(int antenna, Span<const double> branch_powers) const;

private:
    int d_antennas = 1;
    bool d_rotates = false;
    Square d_forward{}, d_inverse{};
};

} // namespace gr::otfs_window::kernel
