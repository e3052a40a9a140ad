// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/otfs_window/kernel/detector.h>

#include <functional>

namespace gr::otfs_window::kernel
{

class LinearStage;
class OutlierColumns;
struct GridPrior;

/*!
 * Expectation propagation: an LMMSE step on the waveform and a constellation denoiser on the grid
 * exchange extrinsic means and one scalar variance. Stops once the decisions are certain. With
 * dense QAM, delay columns that the channel has all but erased get variances of their own, and more
 * passes.
 *
 * EP is from T. Minka, "Expectation propagation for approximate Bayesian inference", UAI 2001. The
 * form with one variance is S. Rangan, P. Schniter and A. Fletcher, "Vector approximate message
 * passing", IEEE Trans. Inf. Theory 65(10), 2019.
 *
 * symbols() is the last LMMSE step's unbiased output. No NM × NM matrix is formed.
 */
class EpDetector : public Detector
{
public:
    EpDetector(const FrameFormat& frame, Modulation modulation,
               const DetectorOptions& options = {});
    ~EpDetector() override;

    /*! The last LMMSE step's unbiased estimate of the whole grid, pilot and guard included. */
    ConstSamples grid() const { return d_estimate; }

    /*! Internal: puts another transform around each LMMSE step, for the simulator's waveforms. */
    void wrap_linear_stages(
        const std::function<std::unique_ptr<LinearStage>(std::unique_ptr<LinearStage>)>& wrap);

protected:
    /*! An iterative solve stops when its error is `solver_tolerance` times the noise in power. */
    EpDetector(const FrameFormat& frame, Modulation modulation, const DetectorOptions& options,
               float solver_tolerance);

private:
    void run(ConstSamples tf, const ChannelState& channel, Span<float> soft_bits) override;
    bool combines_antennas() const override { return true; }
    void run_antennas(Span<const AntennaFrame> antennas, Span<float> soft_bits) override;
    void prepare(LinearStage& linear, Span<const AntennaFrame> antennas);
    GridPrior first_prior();
    /*! Writes the posterior means to unknown(). \return their variance. */
    float denoise(bool seek_outliers);
    bool update_prior(float posterior_variance, float& prior_variance);
    LinearStage& linear_stage(std::size_t antennas);

    int d_max_passes, d_max_passes_with_outliers;
    float d_damping;
    int d_passes_used = 0;
    std::unique_ptr<LinearStage> d_direct, d_general, d_combining;
    bool d_one_tap = false;
    std::unique_ptr<OutlierColumns> d_outlier_columns;
    Buffer<gr_complex> d_prior, d_estimate, d_prior_data, d_errors;
};

/*!
 * The MMSE equaliser x̂ = Hᴴ(HHᴴ + C_z)⁻¹y, which is one pass of EP. It first subtracts the pilot as
 * the channel predicts it, and divides x̂ by its mean gain 1 / (1 + symbol_variance()).
 */
class MmseDetector : public EpDetector
{
public:
    MmseDetector(const FrameFormat& frame, Modulation modulation,
                 const DetectorOptions& options = {})
        : EpDetector(frame, modulation, {1, 1, 0, options.one_tap}, 1e-9f)
    {
    }
};

} // namespace gr::otfs_window::kernel
