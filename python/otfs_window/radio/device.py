"""Opening and tuning a radio through UHD or SoapySDR."""

import contextlib
import importlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._checks import require_range

# UHD tunes to the nearest frequency that it can, however far that is.
_LARGEST_TUNING_ERROR_HZ = 10e3

_NOT_FOUND = ("no devices found", "no match", "not found", "no device")
_FINDERS = {"uhd": "uhd_find_devices", "soapy": "SoapySDRUtil --find"}
_CURES = {
    "uhd": "check the cable and power, the USB permissions or the network address, "
    "and that uhd_images_downloader has been run",
    "soapy": "check the cable and the USB permissions, "
    "and that the device's SoapySDR module is installed",
}


@dataclass(frozen=True)
class Radio:
    """`driver` is "uhd" or "soapy". Gain and antenna stay as the device has them unless given."""

    driver: str
    device_arguments: str
    frequency_hz: float
    sample_rate_hz: float
    gain_db: float | None = None
    antenna: str | None = None

    def __post_init__(self) -> None:
        require_range("--frequency", self.frequency_hz, 1e5, 1e12, "in Hz, as in 2.45e9")
        require_range("--sample-rate", self.sample_rate_hz, 1e3, 1e10, "in samples/s")
        if self.gain_db is not None:
            require_range("--gain", self.gain_db, -200, 200, "in dB")

    def open_source(self) -> tuple[Any, float]:
        """The tuned block, and the sample rate that it really has."""
        return self._open("source")

    def open_sink(self, length_tag: str) -> tuple[Any, float]:
        """As `open_source`. Soapy sinks ignore `length_tag` and need a continuous stream."""
        return self._open("sink", length_tag)

    def _open(self, direction: str, *length_tag: str) -> tuple[Any, float]:
        try:
            module = importlib.import_module(f"gnuradio.{self.driver}")
        except ImportError as error:
            raise ValueError(f"this GNU Radio has no gr-{self.driver} ({error})") from None
        with self._explaining_errors():
            if self.driver == "uhd":
                stream = module.stream_args(cpu_format="fc32", channels=[0])
                make = getattr(module, f"usrp_{direction}")
                block = make(self.device_arguments, stream, *length_tag)
                return block, self._tune_usrp(block)
            block = getattr(module, direction)(self.device_arguments, "fc32", 1, "", "", [""], [""])
            return block, self._tune_soapy(block, direction)

    def _tune_usrp(self, block: Any) -> float:
        block.set_samp_rate(self.sample_rate_hz)
        if self.antenna:
            if self.antenna not in (antennas := block.get_antennas(0)):
                raise ValueError(f"--antenna must be one of {', '.join(antennas)} on this USRP")
            block.set_antenna(self.antenna, 0)
        block.set_center_freq(self.frequency_hz, 0)
        tuned_hz = block.get_center_freq(0)
        if abs(tuned_hz - self.frequency_hz) > _LARGEST_TUNING_ERROR_HZ:
            raise ValueError(
                f"this USRP cannot tune to {self.frequency_hz / 1e6:g} MHz; "
                f"the nearest is {tuned_hz / 1e6:g} MHz"
            )
        if self.gain_db is not None:
            gains = block.get_gain_range(0)
            require_range("--gain", self.gain_db, gains.start(), gains.stop(), "on this USRP")
            block.set_gain(self.gain_db, 0)
        return float(block.get_samp_rate())

    def _tune_soapy(self, block: Any, direction: str) -> float:
        try:
            block.set_sample_rate(0, self.sample_rate_hz)
        except ValueError as error:
            raise ValueError(f"{error}; give one as --sample-rate, and otfs resamples") from None
        if self.antenna:
            block.set_antenna(0, self.antenna)
        block.set_frequency(0, self.frequency_hz)
        # A gain that changes inside a burst would spoil the channel estimate.
        if direction == "source" and block.has_gain_mode(0):
            block.set_gain_mode(0, False)
        if self.gain_db is not None:
            gains = block.get_gain_range(0)
            require_range("--gain", self.gain_db, gains.minimum(), gains.maximum(), "on this radio")
            block.set_gain(0, self.gain_db)
        return float(block.get_sample_rate(0))

    @contextlib.contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except (RuntimeError, LookupError) as error:
            device = f"--{self.driver} {self.device_arguments!r}"
            if any(words in str(error).lower() for words in _NOT_FOUND):
                raise ValueError(
                    f"no radio matches {device}: {_CURES[self.driver]}; "
                    f"`{_FINDERS[self.driver]}` lists the radios that can be seen"
                ) from None
            raise ValueError(f"cannot use the radio {device}: {error}") from None
