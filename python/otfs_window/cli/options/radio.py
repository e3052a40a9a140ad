"""The flags that commands share for a radio."""

import argparse
from typing import Any

from ...radio.device import DEFAULT_TIMEOUT_S, Radio
from ..arguments import flag_of, given_flags

_AS_IT_IS = "default: as the device has it"
# Each flag's field in Radio, type, placeholder and help.
_SETTINGS: dict[str, tuple[str, type, str, str]] = {
    "gain": ("gain_db", float, "DB", _AS_IT_IS),
    "antenna": ("antenna", str, "NAME", _AS_IT_IS),
    "lo_offset": ("lo_offset_hz", float, "HZ", "put the oscillator this far from the carrier"),
    "bandwidth": (
        "bandwidth_hz",
        float,
        "HZ",
        "of the analogue filter (default: to suit the rate)",
    ),
    "clock_source": ("clock_source", str, "NAME", "the frequency reference: external, gpsdo, ..."),
    "time_source": ("time_source", str, "NAME", "where the pulse each second comes from"),
    "radio_timeout": (
        "timeout_s",
        float,
        "S",
        f"give up on a radio that stalls for this long (default: {DEFAULT_TIMEOUT_S:g})",
    ),
}
_COMMANDS_OWN_FLAGS = ("keep_listening", "never_skip", "lead_in_us", "start_time")


def add_radio_options(
    parser: argparse.ArgumentParser,
    *,
    frequency: bool = True,
    title: str = "radio, in place of the sample file",
) -> Any:
    """The flags that `radio_from` reads. Returns their group, for a command to add its own."""
    group = parser.add_argument_group(title)
    driver = group.add_mutually_exclusive_group()
    driver.add_argument("--uhd", metavar="ARGS", help="a USRP: type=b200, addr=..., or '' for any")
    driver.add_argument("--soapy", metavar="ARGS", help="a SoapySDR device: driver=hackrf")
    if frequency:
        group.add_argument(
            "--frequency", type=float, metavar="HZ", help="carrier frequency, such as 2.45e9"
        )
    for name, (_, kind, metavar, meaning) in _SETTINGS.items():
        group.add_argument(flag_of(name), type=kind, metavar=metavar, help=meaning)
    return group


def radio_from(args: argparse.Namespace, link_rate_hz: float, **fields: Any) -> Radio | None:
    """The radio that the flags ask for, if any. Nothing is opened yet.

    fields: of Radio, in place of the flags', such as `frequency_hz` or `channels`.
    """
    driver = next((name for name in ("uhd", "soapy") if getattr(args, name) is not None), None)
    if driver is None:
        for name in given_flags(args, (*_SETTINGS, *_COMMANDS_OWN_FLAGS)):
            raise ValueError(f"{flag_of(name)} needs a radio: add --uhd or --soapy")
        return None
    chosen = {
        "frequency_hz": getattr(args, "frequency", None),
        "sample_rate_hz": getattr(args, "sample_rate", None),
        **{_SETTINGS[name][0]: value for name, value in given_flags(args, _SETTINGS).items()},
        **fields,
    }
    if chosen["frequency_hz"] is None:
        raise ValueError("a radio needs --frequency, in Hz")
    return Radio(driver, getattr(args, driver), link_rate_hz=link_rate_hz, **chosen)
