import pytest
from gnuradio.otfs_window import design, windows


def test_the_papers_simulation():
    plan = design.plan_frame(3e9, 270, 4 / 150e3, 150e3, subcarrier_spacing_hz=5e3, doppler_bins=20)
    frame = plan.frame
    assert (frame.shape, frame.max_doppler_bins, frame.max_delay_bins) == ((20, 30), 3, 4)
    assert (frame.guard_rows, frame.guard_columns) == (17, 9)
    assert (plan.pilot_overhead, plan.prefix_overhead) == pytest.approx((153 / 600, 4 / 34))
    assert plan.latency_s == pytest.approx(20 * 34 / 150e3)
    assert tuple(plan.floors) == windows.NAMES
    assert plan.floors["rectangular"] == pytest.approx(10**-3.58, rel=0.03)
    assert plan.floors["dolph-chebyshev"] == pytest.approx(10**-5.24, rel=0.03)


def test_the_papers_latency_and_speed_resolution():
    plan = design.plan_frame(3e9, 0, 0, 15e6, subcarrier_spacing_hz=15e6 / 1024, doppler_bins=16)
    assert plan.latency_s == pytest.approx(1.1e-3, rel=0.01)
    assert plan.speed_resolution_kmh == pytest.approx(329.58, rel=1e-3)


@pytest.mark.parametrize("speed_kmh", [0, 50, 120, 500, 1500])
@pytest.mark.parametrize("max_delay_s", [0, 1e-6, 5e-6])
def test_the_frame_holds_the_channel_with_no_bin_to_spare(speed_kmh, max_delay_s):
    plan = design.plan_frame(4e9, speed_kmh, max_delay_s, 0.6e6, doppler_bins=16)
    frame = plan.frame
    assert abs(plan.max_doppler_hz / frame.doppler_bin_hz - frame.max_doppler_bins) <= 0.5
    assert -1e-6 < frame.max_delay_bins - max_delay_s * frame.sample_rate_hz < 1 - 1e-6
    assert frame.full_guard == (speed_kmh >= 1500 or 4 * frame.max_doppler_bins + 5 > 16)
    assert (plan.floors["rectangular"] == 0) == frame.full_guard


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((60e9, 500, 1e-6, 1e6), "raise the subcarrier spacing"),
        ((4e9, 50, 40e-6, 1e6), "lower the subcarrier spacing"),
        ((4e9, 50, 1e-6, 1e9), "bandwidth_hz must be from"),
        ((4e9, -1, 1e-6, 1e6), "speed_kmh must be from"),
        ((4e9, 50, float("nan"), 1e6), "max_delay_s must be from"),
    ],
)
def test_a_channel_that_no_frame_holds_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        design.plan_frame(*arguments)
