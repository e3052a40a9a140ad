"""A small file in every stored format of release 0.1, and what a release reads in each."""

import dataclasses
import json
from pathlib import Path

from gnuradio import otfs_window as otfs
from release.stored_files import output_of, plain_recording, write_sweeps

PAYLOAD = b"kept for good"
RAW_RECORDINGS = ("burst.cf32", "burst.ci16", "burst.ci8", "burst.cu8")
SIGMF_RECORDINGS = tuple(
    f"burst.{suffix}" for suffix in ("sigmf-meta", "sigmf", "sigmf.gz", "sigmf.xz", "sigmf.zip")
)
RECORDINGS = (*RAW_RECORDINGS, *SIGMF_RECORDINGS, "annotated.sigmf-meta")
LINKS = ("paper.yaml", "paper-spa.yaml", "vehicular.yaml", "wideband.yaml")
OTHER_LINKS = ("windows.yaml", "short.yaml")
# By the name of their .json, .csv and .checkpoint files.
SWEEPS = {"results": "simulate --preset paper --detector mmse --snr 10,14 --frames 20 --quiet"}
# Scripts read these commands' JSON.
JSON_COMMANDS = (
    "loopback --bytes 100 --json",
    "simulate --preset paper --snr 10 --frames 1 --timing --json",
    "window hann --json",
    "window optimal --json",
    "window hann --carrier-hz 4e9 --speed-kmh 300 --max-delay-us 2 --bandwidth-hz 1e6 --json",
)
_WRITTEN_BY_USERS = {
    "short.yaml": "version: 1\npreset: vehicular\nmodulation: 16qam\nframe:\n  doppler_bins: 24\n",
    "paths.csv": "delay_ns,power_db,doppler_hz,fading\n0,0,300,rayleigh\n520,-6,-150,steady\n",
    "window.csv": "".join(f"{1 + min(row, 19 - row)}\n" for row in range(20)),
}


def write_all():
    """Into the current directory."""
    for name, text in _WRITTEN_BY_USERS.items():
        Path(name).write_text(text)
    for name in LINKS:
        otfs.save_link(name, otfs.preset(Path(name).stem))
    paper = otfs.preset("paper")
    windows = {"tx_window": otfs.windows.dolph_chebyshev(paper.frame)}
    windows["rx_window"] = otfs.windows.sine(paper.frame)
    otfs.save_link("windows.yaml", paper.replace(code_rate="3/4", detector="ep", **windows))

    burst = otfs.kernel.PacketTransmitter(paper).burst(PAYLOAD)
    for name in RAW_RECORDINGS:
        otfs.save_recording(name, burst)
    for name in SIGMF_RECORDINGS:
        otfs.save_recording(name, burst, paper, frequency_hz=2.45e9, datatype="ci8")
    output_of("rx --record annotated.sigmf-meta burst.sigmf /dev/null")
    write_sweeps(SWEEPS)


def _plain_link(path):
    link = otfs.load_link(path)
    return {**link.to_dict(), "burst_len": link.burst_len(1500), "burst_power": link.burst_power}


def _plain_tap(tap):
    names = ("delay_s", "delay_samples", "doppler_hz", "fading")
    return {"gain": [tap.gain.real, tap.gain.imag], **{name: getattr(tap, name) for name in names}}


def read_all(directory):
    """What each file holds, as JSON would give it."""
    window = otfs.windows.from_csv(otfs.preset_frame("paper"), directory / "window.csv")
    curves = otfs.simulation.load(directory / "results.json")
    contents = {
        **{name: plain_recording(directory / name) for name in RECORDINGS},
        **{name: _plain_link(directory / name) for name in (*LINKS, *OTHER_LINKS)},
        "paths.csv": [*map(_plain_tap, otfs.channels.from_csv(directory / "paths.csv").taps)],
        "window.csv": window.values[:, 0].real.tolist(),
        "results.json": [dataclasses.asdict(curve) for curve in curves],
    }
    return json.loads(json.dumps(contents))


def dictionary_keys():
    """Of the dictionaries that the link's classes return."""
    link = otfs.preset("paper")
    receiver = otfs.kernel.PacketReceiver(link, monitoring=True)
    burst = otfs.kernel.PacketTransmitter(link).burst(PAYLOAD)
    ((metadata, _),) = receiver.process(burst) + receiver.finish()
    return {
        "packet metadata": sorted(metadata),
        "PacketReceiver.counters": sorted(receiver.counters()),
        "receiver.counters": sorted(otfs.receiver(link).counters()),
        "transmitter.counters": sorted(otfs.transmitter(link).counters()),
        "error_counter.counters": sorted(otfs.error_counter(8).counters()),
        "parse_header": sorted(otfs.kernel.parse_header(otfs.kernel.serialize_header(1))),
    }
