"""The flags that `otfs tx` and `otfs rx` share for a radio."""

import argparse

from ...radio.device import Radio
from ..arguments import flag_of, given_flags


def add_radio_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("radio, in place of the sample file")
    driver = group.add_mutually_exclusive_group()
    driver.add_argument("--uhd", metavar="ARGS", help="a USRP: type=b200, addr=..., or '' for any")
    driver.add_argument("--soapy", metavar="ARGS", help="a SoapySDR device: driver=hackrf")
    group.add_argument(
        "--frequency", type=float, metavar="HZ", help="carrier frequency, such as 2.45e9"
    )
    group.add_argument("--gain", type=float, metavar="DB", help="default: as the device has it")
    group.add_argument("--antenna", metavar="NAME", help="default: as the device has it")


def radio_from(args: argparse.Namespace, link_rate_hz: float) -> Radio | None:
    """The radio that the flags ask for, if any. Nothing is opened yet."""
    driver = next((name for name in ("uhd", "soapy") if getattr(args, name) is not None), None)
    if driver is None:
        for name in given_flags(args, ("gain", "antenna", "keep_listening")):
            raise ValueError(f"{flag_of(name)} needs a radio: add --uhd or --soapy")
        return None
    if args.frequency is None:
        raise ValueError("a radio needs --frequency, in Hz")
    rate_hz = link_rate_hz if args.sample_rate is None else args.sample_rate
    return Radio(driver, getattr(args, driver), args.frequency, rate_hz, args.gain, args.antenna)
