"""A diagnosis in the terms of the command line, for `otfs inspect` and `otfs rx`."""

import argparse
import math
import shlex
from typing import Any

from .._native import LinkConfig
from .._rates import same_rate
from .._tables import LINK_OPTIONS
from ..blocks.excerpt_keeper import excerpt_keeper
from ..diagnosis.examination import Diagnosis, examine_recording, examine_samples
from ..diagnosis.reception import Settings
from ..io.recording import Recording
from ..io.tuning import Tuning
from .arguments import flag_of, given_flags

# `rx` has already failed, so its user waits only for a short look.
_BRIEF_LEN = 1 << 20
_MOST_CAUSES = 4


def given_settings(recording: Recording, link: LinkConfig, tuning: Tuning) -> Settings:
    offsets_hz = [tuning.offset_in(capture) for capture in recording.captures]
    return Settings(link, recording.sample_rate_hz, min(offsets_hz, key=abs), tuning.conjugate)


def _link_flags(args: argparse.Namespace, found: Settings) -> dict[str, Any]:
    if found.preset:
        return {"preset": found.preset, **found.changes}
    return {**given_flags(args, ("preset", "link", *LINK_OPTIONS)), **found.changes}


def rx_command(args: argparse.Namespace, given: Settings, diagnosis: Diagnosis, output: str) -> str:
    """The `otfs rx` line that reads the capture as the diagnosis did."""
    found, recording = diagnosis.reception.settings, diagnosis.recording
    assert recording is not None
    flags = _link_flags(args, found) | given_flags(args, ["sound_carrier_hz"])
    if any(finding.cause == "sample_type" for finding in diagnosis.findings):
        flags["datatype"] = recording.datatype.removesuffix("_le")
    else:
        flags |= given_flags(args, ["datatype"])
    if args.sample_rate is not None or not same_rate(
        found.rate_hz, given.stated_rate_hz or found.link.sample_rate_hz
    ):
        flags["sample_rate"] = found.rate_hz
    follows_frequency = args.frequency is not None and recording.frequency_hz
    if follows_frequency and (found.offset_hz, found.conjugate) == (
        given.offset_hz,
        given.conjugate,
    ):
        flags["frequency"] = args.frequency
    elif found.offset_hz:
        flags["offset_hz"] = found.offset_hz
    if found.conjugate:
        flags["conjugate"] = True
    if recording.channel_count > 1:
        flags |= given_flags(args, ["input_channels"]) | {"input_channel": recording.channel}

    words = ["otfs", "rx"]
    for name, value in flags.items():
        if isinstance(value, bool):
            words.append(flag_of(name if value else f"no_{name}"))
        else:
            words += [flag_of(name), f"{value:.12g}" if isinstance(value, float) else str(value)]
    paths = [f"./{path}" if path[:1] == "-" != path else path for path in (args.input, output)]
    return shlex.join([*words, *paths])


class CauseFinder:
    """For `rx`, in case no packet comes. A file is read again; of a stream, a part is kept."""

    def __init__(
        self, args: argparse.Namespace, link: LinkConfig, file: tuple[Recording, Tuning] | None
    ) -> None:
        self._args, self._link = args, link
        self._file = file if file and file[0].sample_count is not None else None
        self._keeper: excerpt_keeper | None = None

    def connect(self, top: Any, samples: Any, receiver: Any) -> None:
        """`samples` is the port that feeds `receiver`."""
        if self._file is None:
            self._keeper = excerpt_keeper(
                _BRIEF_LEN, self._link.sample_rate_hz, lambda: not receiver.counters()["packets"]
            )
            top.connect(samples, self._keeper)

    def words(self) -> str:
        if self._file:
            recording, tuning = self._file
            given = given_settings(recording, self._link, tuning)
            length, start_s = _BRIEF_LEN, None
            if self._args.duration is not None:
                length, start_s = min(length, math.ceil(self._args.duration * given.rate_hz)), 0.0
            diagnosis = examine_recording(recording, given, length, start_s)
            findings, advice = diagnosis.findings, "otfs inspect tells more"
            if diagnosis.reception.delivered and findings:
                advice = f"try {rx_command(self._args, given, diagnosis, self._args.file)}"
        elif self._keeper and len(samples := self._keeper.samples()):
            findings = examine_samples(samples, Settings(self._link)).findings
            advice = "--record keeps the samples for otfs inspect"
        else:
            return "too few came to tell why"
        causes = ", and ".join(finding.words for finding in findings[:_MOST_CAUSES])
        return f"likeliest cause: {causes}; {advice}" if findings else advice
