"""A small file in every stored format that release 0.2 added, and what a release reads in each."""

import dataclasses
import hashlib
import json
from pathlib import Path

import numpy as np
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.io.layout import Capture
from gnuradio.otfs_window.io.recording_writer import RecordingWriter
from gnuradio.otfs_window.network import byte_streams, messages
from release.stored_files import output_of, plain_recording, write_sweeps

PAYLOAD = hashlib.shake_128(b"kept for good").digest(600)
# The flags of `otfs tx`, and of `otfs rx`. In the first, packets share bursts and cross them.
RECORDINGS = {
    "mobile.sigmf-meta": ("--preset mobile --packet-bytes 200 --max-burst-s 0.003", ""),
    "mobile-256qam.sigmf.xz": ("--preset mobile --modulation 256qam --code-rate 3/4", ""),
    "mobile-uncoded.sigmf.xz": ("--preset mobile --modulation 16qam --code-rate none", ""),
    "mobile-window.sigmf.xz": ("--preset mobile --mcs 6 --tx-window dolph-chebyshev", ""),
    "mobile-ofdm.sigmf.xz": ("--preset mobile --mcs 9 --no-spreading", ""),
    "mobile-wide.sigmf.xz": ("--preset mobile-wide --mcs 9", ""),
    "two-layers.sigmf.xz": ("--preset mobile --mcs 9 --layers 2", "--antennas 2"),
    "two-antennas.sigmf.xz": ("--preset mobile --mcs 9 --transmit-antennas 2", "--antennas 2"),
    "acoustic.wav": ("--preset acoustic --mcs 9 --sample-rate 16000", "--preset acoustic"),
}
PATTERN_PACKETS = 3
PATTERNS = {"pattern-1.sigmf.xz": "vehicular", "pattern-2.sigmf.xz": "mobile"}
LINKS = ("mobile.yaml", "mobile-wide.yaml", "acoustic.yaml")
OTHER_LINKS = ("two-layers.yaml", "planned.yaml", "named-windows.yaml")
# By the name of their .json, .csv and .checkpoint files.
SWEEPS = {
    "packets": "simulate --preset mobile --packet-bytes 100 --snr 0,10 --packets 4 --quiet",
    "two-way": "simulate --preset mobile --two-way --packet-bytes 100 --snr 10 --packets 2 --quiet",
    "afdm": "simulate --preset mobile --waveform afdm --snr 8 --frames 2 --quiet",
}
_PLAN = "plan --carrier-hz 2e9 --bandwidth-hz 200e3 --max-delay-us 5 --speed-kmh 30"
_SENSE = "sense --sent mobile.sigmf-meta echoes.sigmf.xz"
_MEASURE = "rx --test-pattern pattern-2.sigmf.xz"
# Only other programs read these files.
EXPORTS = {
    "figures.csv": f"{_MEASURE} --csv",
    "map.npz": f"{_SENSE} --max-delay-s 5e-6 --max-doppler-hz 1500 --save-map",
}
# Scripts read these commands' JSON. They run beside the kept files.
JSON_COMMANDS = (
    "air --duration 0.01 --json air.sock",
    "channel --channel EVA --snr 20 --json mobile.sigmf-meta faded.cf32",
    "inspect --json mobile.sigmf-meta",
    "loopback --two-way --bytes 100 --json",
    f"{_MEASURE} --json",
    "rx --json mobile.sigmf-meta received.bin",
    f"{_PLAN} --json",
    f"{_SENSE} --carrier-hz 4e9 --save-channel sounded.npz --json",
    f"{SWEEPS['packets']} --json",
)
_WRITTEN_BY_USERS = {
    "taper.csv": "".join(f"{4 + min(row, 31 - row)}\n" for row in range(32)),
    "named-windows.yaml": (
        "version: 1\npreset: vehicular\nconditioning: no\n"
        "tx_window: {name: kaiser, beta: 2, axis: time}\nrx_window: {file: taper.csv, axis: time}\n"
    ),
    "theirs.csv": "Eb/N0 (dB),BLER,curve\n4,0.25,theirs\n6,0.03,theirs\n",
}
_TWO_WAY_PACKETS = (b"first", PAYLOAD[:200])
_RESPONSES = ("response.npz", "response.mat")


def _write_two_way_bursts(link):
    """Every kind of message. The last is sent twice, and neither burst would decode alone."""
    stream = byte_streams.OutgoingStream()
    for payload in _TWO_WAY_PACKETS:
        stream.append(byte_streams.Packet(payload, 0))
    status = messages.Status(70_000, 9, 0b1101, 12.5, (messages.Failure(1, 2, -3.25),))
    session = messages.Message(messages.Kind.SESSION, 0x01020304, 0xA0B0C0D0, status=status)
    *control, data = map(
        messages.serialize,
        [
            messages.Message(messages.Kind.HELLO, session.sender_token, 0),
            messages.Message(messages.Kind.OFFER, session.sender_token, session.receiver_token),
            dataclasses.replace(session, poll=True),
            dataclasses.replace(session, pieces=stream.take_pieces(100) + stream.take_pieces(200)),
        ],
    )
    transmitter = otfs.kernel.PacketTransmitter(link)

    def burst(message, sequence, **fields):
        fields |= {"source": 1, "destination": 2, "stream": 0x0304, "sequence": sequence}
        header = transmitter.header_for(len(message)).replace(**fields)
        return transmitter.message_burst(header, message)

    clean = [burst(one, n, type=messages.CONTROL_TYPE) for n, one in enumerate(control)]
    # A code rate of 0.88 in QPSK, at an SNR of 3 dB.
    weak = {"type": messages.DATA_TYPES[1], "symbols": 14, "length_class": 3}
    pair = np.concatenate([burst(data, 3, redundancy_version=rv, **weak) for rv in (0, 2)])
    noise = np.random.default_rng(0).normal(size=(len(pair), 2)) @ [1, 1j]
    samples = np.concatenate([*clean, pair + noise * np.sqrt(link.burst_power / 4)])
    otfs.save_recording("two-way.sigmf.xz", samples, link, datatype="ci8")


def _write_captures(link):
    """A retune and a break between two bursts, and then the copy that `otfs rx` annotates."""
    description = {"core:hw": "no radio", "core:description": "two captures"}
    writer = RecordingWriter("captures.sigmf-meta", link, datatype="ci8", description=description)
    transmitter = otfs.kernel.PacketTransmitter(link)
    for n, frequency_hz in enumerate((915e6, 2.45e9)):
        time = f"2026-01-01T00:00:0{n}Z"
        writer.begin_capture(Capture(writer.sample_count, frequency_hz, time, 5000 * n))
        writer.write(transmitter.burst(PAYLOAD[:20], n, more=n == 0))
    writer.save()
    writer.close()
    output_of("rx --record annotated.sigmf.xz captures.sigmf-meta /dev/null")


def write_all():
    """Into the current directory."""
    for name, text in _WRITTEN_BY_USERS.items():
        Path(name).write_text(text)
    for name in LINKS:
        otfs.save_link(name, otfs.preset(Path(name).stem))
    mobile = otfs.preset("mobile")
    options = {"mcs": 9, "max_burst_s": 0.01, "spreading": False, "conditioning": False}
    otfs.save_link("two-layers.yaml", mobile.replace(layers=2, antennas=4, **options))
    output_of(f"{_PLAN} --save-link planned.yaml")

    Path("payload.bin").write_bytes(PAYLOAD)
    for name, (flags, _) in RECORDINGS.items():
        output_of(f"tx {flags} {'--datatype ci8' * ('sigmf' in name)} payload.bin {name}")
    for name, preset in PATTERNS.items():
        flags = f"--preset {preset} --packets {PATTERN_PACKETS} --packet-bytes 100 --datatype ci8"
        output_of(f"tx --test-pattern {flags} {name}")
    _write_two_way_bursts(mobile)
    _write_captures(mobile)

    echoes = "--path 0,0,0 --path 5,-10,900 --snr 25 --datatype ci8"
    output_of(f"channel {echoes} mobile.sigmf-meta echoes.sigmf.xz")
    for name, words in EXPORTS.items():
        output_of(f"{words} {name}")
    gains = np.arange(12).reshape(4, 3) * (1 - 0.5j)
    model = otfs.channels.from_impulse_response(gains, 10e3, 2.5e6, first_delay_s=-4e-7)
    for name in _RESPONSES:
        otfs.channels.save_impulse_response(name, model)

    output_of("simulate --preset paper-spa --snr 10,20 --frames 1 --save-frames frames.npz")
    write_sweeps(SWEEPS)


def _plain_array(array):
    """The weights make the sum depend on the order too."""
    values = np.asarray(array).astype(complex).ravel()
    weighted = values @ np.exp(1j * np.arange(values.size))
    return {"shape": np.shape(array), "type": str(array.dtype), "sum": abs(weighted)}


def _plain_captures(path):
    recording = otfs.Recording(path, channel=0)
    return {
        **plain_recording(path, channel=0),
        "channel_count": recording.channel_count,
        "captures": [*map(dataclasses.asdict, recording.captures)],
        "description": recording.description,
    }


def _plain_response(path):
    response = otfs.channels.from_impulse_response(path).impulse_response
    names = ("snapshot_rate_hz", "tap_rate_hz", "first_delay_s")
    return {"h": _plain_array(response.h), **{name: getattr(response, name) for name in names}}


def _plain_frames(path):
    frames = otfs.simulation.load_frames(path)
    return {
        **{name: getattr(frames, name) for name in ("seed", "modulation", "scenario", "fields")},
        "arrays": {name: _plain_array(frames[name]) for name in (*frames.fields, *frames.shared)},
        "last frame": _plain_array(frames.received(len(frames) - 1).grid),
    }


def _plain_two_way(path):
    """The messages in the bursts, and the packets in the messages."""
    recording = otfs.Recording(path)
    receiver, stream = otfs.kernel.PacketReceiver(recording.link), byte_streams.IncomingStream()
    receiver.process(recording.read())
    receiver.finish()
    bursts = []
    for report in receiver.take_reports():
        message = messages.parse(report.get("message", b""))
        for offset, data in message.pieces if message else ():
            stream.add(offset, data)
        fields = message and dataclasses.asdict(message)
        bursts.append({"header": report["header"].to_bytes(), "message": fields})
    assert tuple(stream.take_packets()) == _TWO_WAY_PACKETS
    return bursts


def read_all(directory):
    """What each file holds, as JSON would give it."""
    recordings = [name for name in (*RECORDINGS, *PATTERNS) if "sigmf" in name]
    recordings += ["captures.sigmf-meta", "annotated.sigmf.xz"]
    results = [f"{name}.{suffix}" for name in SWEEPS for suffix in ("json", "csv")]
    contents = {
        **{name: _plain_captures(directory / name) for name in recordings},
        **{name: otfs.load_link(directory / name).to_dict() for name in (*LINKS, *OTHER_LINKS)},
        **{name: _plain_response(directory / name) for name in _RESPONSES},
        **{
            name: [*map(dataclasses.asdict, otfs.simulation.load(directory / name))]
            for name in (*results, "theirs.csv")
        },
        "frames.npz": _plain_frames(directory / "frames.npz"),
        "two-way.sigmf.xz": _plain_two_way(directory / "two-way.sigmf.xz"),
        "what mcs means": [(mode.modulation, mode.code_rate) for mode in otfs.MODES],
    }
    # NaN, which marks a figure that a file lacks, would not equal itself.
    return json.loads(json.dumps(contents, default=bytes.hex), parse_constant=str)


def dictionary_keys():
    """Of the dictionaries that the link's classes return in air format 2."""
    link = otfs.preset("mobile")
    receiver = otfs.kernel.PacketReceiver(link.replace(antennas=2), monitoring=True)
    burst = otfs.kernel.PacketTransmitter(link).burst(PAYLOAD[:20])
    ((metadata, _),) = receiver.process(np.stack([burst, burst])) + receiver.finish()
    (report,) = receiver.take_reports()
    return {
        "packet metadata": sorted(metadata),
        "burst report": sorted(report),
        "PacketReceiver.counters": sorted(receiver.counters()),
        "receiver.counters": sorted(otfs.receiver(link).counters()),
        "transmitter.counters": sorted(otfs.transmitter(link).counters()),
        "transceiver.counters": sorted(otfs.transceiver(link).counters()),
    }
