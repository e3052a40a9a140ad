"""Sample files as other programs write them, made here from the formats' descriptions."""

import struct

import numpy as np


def chunk(name, content, size=None):
    size = len(content) if size is None else size
    return name + struct.pack("<I", size) + content + bytes(len(content) % 2)


def wav_bytes(data, bits, *, rate=48_000, tracks=2, encoding=1, before=b"", after=b"", **options):
    """`data_size` overrides the declared size. `extensible` and `rf64` choose those headers."""
    stride = tracks * bits // 8
    tag = 0xFFFE if options.get("extensible") else encoding
    description = struct.pack("<HHIIHH", tag, tracks, rate, rate * stride, stride, bits)
    if options.get("extensible"):
        description += struct.pack("<HHIH", 22, bits, 3, encoding) + bytes(14)
    size = 0xFFFFFFFF if options.get("rf64") else options.get("data_size")
    body = chunk(b"fmt ", description) + before + chunk(b"data", data, size) + after
    if options.get("rf64"):
        sizes = struct.pack("<QQQI", len(body) + 40, len(data), len(data) // stride, 0)
        return b"RF64\xff\xff\xff\xffWAVE" + chunk(b"ds64", sizes) + body
    return chunk(b"RIFF", b"WAVE" + body)


def auxi(frequency_hz):
    start = struct.pack("<8H", 2024, 1, 3, 31, 12, 0, 5, 250)
    return chunk(b"auxi", 2 * start + struct.pack("<I", frequency_hz) + bytes(128))


def shifted(samples, offset_hz, rate_hz):
    turns = np.exp(2j * np.pi * offset_hz / rate_hz * np.arange(len(samples)))
    return (samples * turns).astype(np.complex64)
