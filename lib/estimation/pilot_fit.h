// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/transforms.h>

#include "estimation/subspace_basis.h"

#include <optional>

namespace gr::otfs_window::kernel
{

/*! The LMMSE fit of the subspace to the pilot's response: a fixed linear map at each SNR. */
class PilotFit
{
public:
    PilotFit(const FrameFormat& frame, const SubspaceDesign& design);

    /*! `tf` has no RX window. */
    void run(ConstSamples tf, std::optional<float> noise_variance, SubspaceFit& fit);

    /*! The same in two steps, for a design with quiet directions. The caller fills observed(). */
    void run_on_observed(float received_energy, SubspaceFit& fit);
    /*! [symbol][column]: the design's columns of each symbol's unscaled inverse FFT. */
    MatrixView<gr_complex> observed() { return d_observed.writable(); }

private:
    void fit_observed(float received_energy, bool noise_is_sound, SubspaceFit& fit);
    float quiet_noise();
    void observe(ConstSamples tf);
    float guard_noise(ConstSamples tf);
    float measure_noise(ConstSamples tf);
    MatrixView<const gr_complex> aligned_time_modes(const PilotModes& time, int count);
    /*! \return the error that this removes, relative to the channel's power. */
    float shrink_empty_delays(const PilotModes& delay, SubspaceFit& fit);

    const FrameFormat d_frame;
    const SubspaceDesign& d_design;
    float d_sent_energy;
    BatchFft d_frequency_to_delay;
    SymplecticFft d_symplectic;
    ModeFilter d_filter;
    Buffer<gr_complex> d_delay_time, d_grid;
    ComplexMatrix d_observed, d_modes, d_slopes, d_curvatures;
    std::vector<float> d_column_powers, d_mode_noise, d_delay_noise, d_delay_power;
};

} // namespace gr::otfs_window::kernel
