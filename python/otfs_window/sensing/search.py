"""Where to look for echoes, and how."""

from dataclasses import dataclass

from .._checks import require_range
from .._profiles import LIGHT_M_PER_S
from ..windows import AXES, NAMES

LARGEST_SAMPLE_COUNT = 1 << 24
LARGEST_TARGET_COUNT = 256


@dataclass(frozen=True, kw_only=True)
class Search:
    """The settings of `sense` and `sound_channel`.

    A range that is None follows the link's frame. The defaults below are those of `sense`.

    - `min_delay_s`, `max_delay_s`: The delays to search, by default from one prefix before 0 to one
      symbol after it.
    - `max_doppler_hz`: The largest Doppler to search either way, by default half the subcarrier
      spacing.
    - `false_alarm_rate`: The share of maps in which noise alone gives a target.
    - `max_targets`: The most targets to find, from 1 to 256.
    - `window`: The taper that lowers the map's sidelobes, one of `windows.NAMES`.
    - `sidelobe_db`: The sidelobe level of the Dolph-Chebyshev window.
    - `window_axis`: Where the taper runs, one of `windows.AXES`.
    - `carrier_hz`: The carrier frequency, which gives each target a speed.
    - `wave_speed_m_per_s`: It turns delays into ranges and Dopplers into speeds. The default is
      light's.
    - `align`: Set it if the sent samples start at an unknown time. The strongest echo is then found
      first, and delays count from it.
    """

    min_delay_s: float | None = None
    max_delay_s: float | None = None
    max_doppler_hz: float | None = None
    false_alarm_rate: float = 1e-3
    max_targets: int = 32
    window: str = "dolph-chebyshev"
    sidelobe_db: float = -60.0
    window_axis: str = "both"
    carrier_hz: float | None = None
    wave_speed_m_per_s: float = LIGHT_M_PER_S
    align: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("window", NAMES), ("window_axis", AXES)):
            if (value := getattr(self, name)) not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}; got {value!r}")
        for name, lowest, highest in (
            ("min_delay_s", -1e3, 1e3),
            ("max_delay_s", -1e3, 1e3),
            ("max_doppler_hz", 1e-6, 1e12),
            ("false_alarm_rate", 1e-15, 0.5),
            ("max_targets", 1, LARGEST_TARGET_COUNT),
            ("sidelobe_db", -120, -3),
            ("carrier_hz", 1, 1e13),
            ("wave_speed_m_per_s", 1, 3e8),
        ):
            if (value := getattr(self, name)) is not None:
                require_range(name, value, lowest, highest)
