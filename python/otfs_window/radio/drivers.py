"""The blocks of gr-uhd and gr-soapy behind one set of names. Channels are set alike."""

import abc
from typing import Any

#: Lowest, highest and step; a step of 0 is continuous.
Range = tuple[float, float, float]


class Driver(abc.ABC):
    """What differs between the two. `block` has the rest: antennas, clock and time sources."""

    #: Words for messages.
    noun: str

    def __init__(self, block: Any) -> None:
        self.block = block
        self.receives = block.output_signature().max_streams() > 0
        signature = block.output_signature() if self.receives else block.input_signature()
        self.channels = range(signature.max_streams())

    @abc.abstractmethod
    def sample_rates(self) -> list[Range]: ...

    @abc.abstractmethod
    def try_sample_rate(self, rate_hz: float) -> float | None:
        """The rate that it took, or None if it refuses that one."""

    @abc.abstractmethod
    def antennas(self) -> list[str]: ...

    @abc.abstractmethod
    def set_antenna(self, channel: int, name: str) -> None: ...

    @abc.abstractmethod
    def tune(self, channel: int, frequency_hz: float, lo_offset_hz: float | None) -> float:
        """The frequency that it reads back, or the nearest if it cannot reach this one."""

    @abc.abstractmethod
    def gain_limits_db(self) -> tuple[float, float]: ...

    @abc.abstractmethod
    def set_gain(self, channel: int, gain_db: float | None) -> float:
        """The gain that it reads back. None leaves it, but turns off any automatic gain."""

    @abc.abstractmethod
    def bandwidths(self) -> list[Range]: ...

    @abc.abstractmethod
    def set_bandwidth(self, channel: int, bandwidth_hz: float) -> None: ...

    @abc.abstractmethod
    def sources(self, kind: str) -> list[str]:
        """Those of the "clock" or of the "time"."""

    @abc.abstractmethod
    def set_source(self, kind: str, name: str) -> None: ...

    @abc.abstractmethod
    def reference_is_locked(self) -> bool:
        """True also if it has no way to tell."""

    @abc.abstractmethod
    def time_s(self) -> float | None:
        """By the radio's own clock, if it has one."""


def _uhd_ranges(ranges: Any) -> list[Range]:
    # gr-uhd shows only the ends of a list of ranges, and its smallest step.
    return [(ranges.start(), ranges.stop(), 0.0)]


class Usrp(Driver):
    noun = "this USRP"

    def sample_rates(self) -> list[Range]:
        return _uhd_ranges(self.block.get_samp_rates())

    def try_sample_rate(self, rate_hz: float) -> float | None:
        self.block.set_samp_rate(rate_hz)
        return float(self.block.get_samp_rate())

    def antennas(self) -> list[str]:
        return list(self.block.get_antennas(0))

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(name, channel)

    def tune(self, channel: int, frequency_hz: float, lo_offset_hz: float | None) -> float:
        from gnuradio import uhd

        offset = () if lo_offset_hz is None else (lo_offset_hz,)
        self.block.set_center_freq(uhd.tune_request(frequency_hz, *offset), channel)
        return float(self.block.get_center_freq(channel))

    def gain_limits_db(self) -> tuple[float, float]:
        return _uhd_ranges(self.block.get_gain_range(0))[0][:2]

    def set_gain(self, channel: int, gain_db: float | None) -> float:
        if gain_db is not None:
            self.block.set_gain(gain_db, channel)
        return float(self.block.get_gain(channel))

    def bandwidths(self) -> list[Range]:
        return _uhd_ranges(self.block.get_bandwidth_range(0))

    def set_bandwidth(self, channel: int, bandwidth_hz: float) -> None:
        self.block.set_bandwidth(bandwidth_hz, channel)

    def sources(self, kind: str) -> list[str]:
        return list(getattr(self.block, f"get_{kind}_sources")(0))

    def set_source(self, kind: str, name: str) -> None:
        getattr(self.block, f"set_{kind}_source")(name, 0)

    def reference_is_locked(self) -> bool:
        if "ref_locked" not in self.block.get_mboard_sensor_names(0):
            return True
        return bool(self.block.get_mboard_sensor("ref_locked", 0).to_bool())

    def time_s(self) -> float | None:
        return float(self.block.get_time_now(0).get_real_secs())

    def zero_time(self, at_pulse: bool) -> None:
        """Now, or at a pulse of the time source, which takes up to two seconds."""
        from gnuradio import uhd

        setter = self.block.set_time_unknown_pps if at_pulse else self.block.set_time_now
        setter(uhd.time_spec(0.0))


def _soapy_ranges(ranges: Any) -> list[Range]:
    return [(each.minimum(), each.maximum(), each.step()) for each in ranges]


class Soapy(Driver):
    noun = "this radio"

    def sample_rates(self) -> list[Range]:
        return _soapy_ranges(self.block.get_sample_rate_range(0))

    def try_sample_rate(self, rate_hz: float) -> float | None:
        try:
            for channel in self.channels:
                self.block.set_sample_rate(channel, rate_hz)
        except ValueError:
            return None
        return float(self.block.get_sample_rate(0))

    def antennas(self) -> list[str]:
        return list(self.block.list_antennas(0))

    def set_antenna(self, channel: int, name: str) -> None:
        self.block.set_antenna(channel, name)

    def tune(self, channel: int, frequency_hz: float, lo_offset_hz: float | None) -> float:
        # The offset is one of the block's arguments. Some drivers report whatever they were told.
        ranges = _soapy_ranges(self.block.get_frequency_range(channel))
        reachable = [min(max(frequency_hz, lowest), highest) for lowest, highest, _ in ranges]
        if reachable and frequency_hz not in reachable:
            return min(reachable, key=lambda each_hz: abs(each_hz - frequency_hz))
        self.block.set_frequency(channel, frequency_hz)
        return float(self.block.get_frequency(channel))

    def gain_limits_db(self) -> tuple[float, float]:
        return _soapy_ranges([self.block.get_gain_range(0)])[0][:2]

    def set_gain(self, channel: int, gain_db: float | None) -> float:
        # A gain that changes inside a burst would spoil the channel estimate.
        if self.receives and self.block.has_gain_mode(channel):
            self.block.set_gain_mode(channel, False)
        if gain_db is not None:
            self.block.set_gain(channel, gain_db)
        return float(self.block.get_gain(channel))

    def bandwidths(self) -> list[Range]:
        return _soapy_ranges(self.block.get_bandwidth_range(0))

    def set_bandwidth(self, channel: int, bandwidth_hz: float) -> None:
        self.block.set_bandwidth(channel, bandwidth_hz)

    def sources(self, kind: str) -> list[str]:
        return list(getattr(self.block, f"list_{kind}_sources")())

    def set_source(self, kind: str, name: str) -> None:
        getattr(self.block, f"set_{kind}_source")(name)

    def reference_is_locked(self) -> bool:
        # In GNU Radio 3.10.5, read_sensor() says True of a sensor that reads "false".
        return True

    def time_s(self) -> float | None:
        if not self.block.has_hardware_time(""):
            return None
        return float(self.block.get_hardware_time("")) * 1e-9


def driver_of(block: Any) -> Driver:
    """For a source or sink of either kind."""
    if hasattr(block, "get_samp_rates"):
        return Usrp(block)
    if hasattr(block, "get_sample_rate_range"):
        return Soapy(block)
    raise ValueError(f"expected a source or sink of gr-uhd or gr-soapy; got {type(block).__name__}")
