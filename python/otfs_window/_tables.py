"""The kernels' tables of names and options. Take every list of choices from here."""

from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass(frozen=True)
class Method:
    """A row of OTFS_DETECTORS or OTFS_ESTIMATORS, in kernel/methods.h."""

    description: str
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class LinkOption:
    """A row of OTFS_LINK_OPTIONS, in kernel/link_options.h."""

    name: str
    kind: type  #: bool, int, float, str or Window
    default: Any  #: None if it depends on other settings
    needed_by: str  #: "transmitter", "receiver" or "both"
    choices: tuple[str, ...]
    lowest: float
    highest: float
    label: str
    help: str


DETECTORS: dict[str, Method] = {
    name: Method(description, tuple(options.split()))
    for name, description, options in _native._detectors()
}
ESTIMATORS: dict[str, Method] = {
    name: Method(description) for name, description in _native._estimators()
}
LINK_OPTIONS = {row["name"]: LinkOption(**row) for row in _native._link_options()}
LINK_WINDOWS = tuple(name for name, option in LINK_OPTIONS.items() if option.kind is _native.Window)

MODULATIONS, CODE_RATES, PREFIXES, PILOTS, PULSES = (
    tuple(_native._enumerations()[what])
    for what in ("modulation", "code_rate", "prefix", "pilot", "pulse")
)

LARGEST_PAYLOAD_BYTES = _native._largest_payload_bytes()
SEQUENCE_MODULUS = _native._sequence_modulus()


def detectors_with(option: str) -> tuple[str, ...]:
    """The detectors that read that option."""
    return tuple(name for name, method in DETECTORS.items() if option in method.options)
