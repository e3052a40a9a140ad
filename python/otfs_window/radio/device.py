"""Opening and tuning a radio through UHD or SoapySDR."""

import contextlib
import importlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._checks import require_range
from .drivers import Driver, Soapy, Usrp, driver_of
from .sample_rates import next_up, set_sample_rate
from .streams import LENGTH_TAG, RadioSink, RadioSource, Tuning

DEFAULT_TIMEOUT_S = 5.0

# A driver may tune to the nearest frequency that it can, however far that is.
_LARGEST_TUNING_ERROR_HZ = 10e3
_LOCKING_S = 2.0

_NOT_FOUND = ("no devices found", "no match", "not found", "no device")
_FINDERS = {"uhd": "uhd_find_devices", "soapy": "SoapySDRUtil --find"}
_CURES = {
    "uhd": "check the cable and power, the USB permissions or the network address, "
    "and that uhd_images_downloader has been run",
    "soapy": "check the cable and the USB permissions, "
    "and that the device's SoapySDR module is installed",
}
_VIRTUAL_CURE = (
    "the virtual radio needs its module on SOAPY_SDR_PLUGIN_PATH, "
    "and as a USRP also type=soapy and the package uhd-soapysdr"
)


@dataclass(frozen=True)
class Radio:
    """A radio as a command's flags describe it. What is None stays as the device has it.

    driver: "uhd" or "soapy".
    sample_rate_hz: what to ask the device for; by default the link's rate.
    channels: how many antennas to use at once, all set alike.
    timeout_s: how long it may take to start, or go without moving a sample.

    A source and a sink opened with the same arguments share one device.
    """

    driver: str
    device_arguments: str
    frequency_hz: float
    link_rate_hz: float
    sample_rate_hz: float | None = None
    gain_db: float | None = None
    antenna: str | None = None
    lo_offset_hz: float | None = None
    bandwidth_hz: float | None = None
    clock_source: str | None = None
    time_source: str | None = None
    channels: int = 1
    timeout_s: float = DEFAULT_TIMEOUT_S

    def __post_init__(self) -> None:
        for flag, value, *limits in (
            ("--frequency", self.frequency_hz, 1e5, 1e12, "in Hz, as in 2.45e9"),
            ("--sample-rate", self.sample_rate_hz, 1e3, 1e10, "in samples/s"),
            ("--gain", self.gain_db, -200, 200, "in dB"),
            ("--lo-offset", self.lo_offset_hz, -1e9, 1e9, "in Hz"),
            ("--bandwidth", self.bandwidth_hz, 1e3, 1e10, "in Hz, as in 2.5e6"),
            ("--radio-timeout", self.timeout_s, 0.1, 86400, "in seconds"),
        ):
            if value is not None:
                require_range(flag, value, *limits)  # type: ignore[arg-type]

    @property
    def name(self) -> str:
        return f"--{self.driver} {self.device_arguments!r}"

    def open_source(self) -> RadioSource:
        with self._explaining_errors():
            driver = driver_of(self._make_block("source"))
            return RadioSource(self.name, driver, self._tune(driver), self.timeout_s)

    def open_sink(self, start_time_s: float | None = None) -> RadioSink:
        """With the time of the first burst, the radio's clock is set to zero first."""
        if start_time_s is not None and self.driver != "uhd":
            raise ValueError("--start-time needs --uhd: gr-soapy cannot time a burst")
        with self._explaining_errors():
            driver = driver_of(self._make_block("sink"))
            tuning = self._tune(driver)
            if start_time_s is not None and isinstance(driver, Usrp):
                driver.zero_time(at_pulse=self.time_source not in (None, "internal", "none"))
            return RadioSink(self.name, driver, tuning, self.timeout_s, start_time_s)

    def _make_block(self, direction: str) -> Any:
        try:
            module = importlib.import_module(f"gnuradio.{self.driver}")
        except ImportError as error:
            raise ValueError(f"this GNU Radio has no gr-{self.driver} ({error})") from None
        if self.driver == "uhd":
            stream = module.stream_args(cpu_format="fc32", channels=list(range(self.channels)))
            if direction == "sink":
                return module.usrp_sink(self.device_arguments, stream, LENGTH_TAG)
            return module.usrp_source(self.device_arguments, stream)
        tune = f"OFFSET={self.lo_offset_hz!r}" if self.lo_offset_hz else ""
        each_channel = [tune] * self.channels, [""] * self.channels
        try:
            make = getattr(module, direction)
            return make(self.device_arguments, "fc32", self.channels, "", "", *each_channel)
        except ValueError as error:
            if "OFFSET" in str(error):
                raise ValueError("this radio cannot take --lo-offset") from None
            raise

    def _tune(self, driver: Driver) -> Tuning:
        self._choose_sources(driver)
        wanted_hz = self.sample_rate_hz or self.link_rate_hz
        rate_hz = set_sample_rate(driver, wanted_hz, min(wanted_hz, self.link_rate_hz))
        if self.antenna:
            _require_choice("--antenna", self.antenna, driver.antennas(), driver)
        if self.gain_db is not None:
            require_range("--gain", self.gain_db, *driver.gain_limits_db(), f"on {driver.noun}")
        bandwidth_hz = self._bandwidth_hz(driver, rate_hz)
        for channel in reversed(driver.channels):
            if self.antenna:
                driver.set_antenna(channel, self.antenna)
            tuned_hz = driver.tune(channel, self.frequency_hz, self.lo_offset_hz)
            if not abs(tuned_hz - self.frequency_hz) <= _LARGEST_TUNING_ERROR_HZ:
                raise ValueError(
                    f"{driver.noun} cannot tune to {self.frequency_hz / 1e6:g} MHz; "
                    f"the nearest is {tuned_hz / 1e6:g} MHz"
                )
            if bandwidth_hz is not None:
                driver.set_bandwidth(channel, bandwidth_hz)
            gain_db = driver.set_gain(channel, self.gain_db)
        return Tuning(tuned_hz, rate_hz, self.link_rate_hz, gain_db)

    def _choose_sources(self, driver: Driver) -> None:
        for kind, name in (("clock", self.clock_source), ("time", self.time_source)):
            if name is not None:
                _require_choice(f"--{kind}-source", name, driver.sources(kind), driver)
                driver.set_source(kind, name)
        deadline_s = time.monotonic() + min(_LOCKING_S, self.timeout_s)
        while self.clock_source not in (None, "internal") and not driver.reference_is_locked():
            if time.monotonic() > deadline_s:
                raise ValueError(
                    f"{driver.noun} does not lock to its {self.clock_source} reference; "
                    "check that one is connected"
                )
            time.sleep(0.05)

    def _bandwidth_hz(self, driver: Driver, rate_hz: float) -> float | None:
        """UHD's default suits any rate, but some Soapy devices keep whatever they last had."""
        if self.bandwidth_hz is None and not isinstance(driver, Soapy):
            return None
        ranges = driver.bandwidths()
        widest_hz = max((highest for _, highest, _ in ranges), default=0.0)
        if self.bandwidth_hz is not None:
            if not widest_hz:
                raise ValueError(f"{driver.noun} cannot take --bandwidth")
            require_range("--bandwidth", self.bandwidth_hz, 1e3, widest_hz, f"on {driver.noun}")
        needed_hz = self.bandwidth_hz or rate_hz + 2 * abs(self.lo_offset_hz or 0)
        return next_up(ranges, min(needed_hz, widest_hz)) or None

    @contextlib.contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, LookupError) as error:
            if any(words in str(error).lower() for words in _NOT_FOUND):
                cure = (
                    f"{_CURES[self.driver]}; "
                    f"`{_FINDERS[self.driver]}` lists the radios that can be seen"
                )
                cure = _VIRTUAL_CURE if "otfs_air" in self.device_arguments else cure
                raise ValueError(f"no radio matches {self.name}: {cure}") from None
            raise ValueError(f"cannot use the radio {self.name}: {error}") from None


def _require_choice(flag: str, name: str, choices: list[str], driver: Driver) -> None:
    if not choices:
        raise ValueError(f"{driver.noun} cannot take {flag}")
    if name not in choices:
        raise ValueError(f"{flag} must be one of {', '.join(choices)} on {driver.noun}")
