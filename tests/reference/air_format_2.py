"""A transmitter that follows docs/air-format-2.md, with the presets from that page's table.

It cancels no peaks, which the page leaves to the transmitter.
"""

import math
import zlib

import numpy as np

from . import air_format, symbols
from .air_format import CRC16, CRC24A, field, ldpc_coded, with_crc

PAGE = air_format.PAGE.with_name("air-format-2.md")
MODULATIONS = ("bpsk", "qpsk", "16qam", "64qam", "256qam")


def preset(name):
    return air_format.preset(name, PAGE)


def packet_message(payloads, stream, sequence, more):
    """Whole packets only."""
    table, pieces = len(payloads).to_bytes(2, "big"), b""
    for number, payload in enumerate(payloads, sequence):
        identity = stream.to_bytes(2, "big") + (number % 2**20 + more * 2**23).to_bytes(3, "big")
        table += (more * 2**23 + 2**22 + 2**21 + len(payload) + 4).to_bytes(3, "big")
        pieces += payload + zlib.crc32(identity + payload).to_bytes(4, "big")
    return table + pieces


def header_bits(h):
    fields = [(2, 3), (h.length_class, 2), (MODULATIONS.index(h.modulation), 3), (h.coded, 1)]
    fields += [(h.layers - 1, 1), (h.redundancy_version, 2), (h.type, 3), (h.symbols - 1, 10)]
    fields += [(h.message_bytes - 1, 20), (h.source, 8), (h.destination, 8), (h.stream, 16)]
    fields += [(h.sequence, 20), (0, 7)]
    return with_crc(np.concatenate([field(*pair) for pair in fields]), CRC16)


def with_pilots(data, subcarriers, spacing, amplitude):
    count = subcarriers // spacing
    values = symbols.map_bits("qpsk", symbols.gold_sequence(2 * count * len(data), 0x504C5432))
    cells = np.zeros((len(data), subcarriers), complex)
    for n, row in enumerate(data):
        is_pilot = np.arange(subcarriers) % spacing == n * ((7 * spacing + 8) // 16) % spacing
        cells[n, is_pilot] = amplitude * values[n * count : (n + 1) * count]
        cells[n, ~is_pilot] = row
    return cells


def header_cells(p, header):
    width = 3 * p["M"] // 4
    bit_count = 2 * width * math.ceil(144 * 2**header.length_class / width)
    coded = ldpc_coded(header_bits(header), bit_count, "bpsk")
    data = symbols.map_bits("qpsk", coded ^ symbols.gold_sequence(bit_count, 0x48445232))
    return with_pilots(data.reshape(-1, width), p["M"], 4, 1)


def frame_cells(p, header, message, boost, window, spreading):
    width = p["M"] - p["M"] // p["D"]
    count = header.symbols * width
    bit_count = count * symbols.BITS[header.modulation]
    bits = with_crc(np.unpackbits(np.frombuffer(message, np.uint8)), CRC24A)
    if header.coded:
        coded = ldpc_coded(bits, bit_count, header.modulation)
    else:
        coded = np.concatenate([bits, np.zeros(bit_count - len(bits), int)])
    offset = (header.sequence + 256 * header.redundancy_version) % 1024
    mapped = symbols.map_bits(
        header.modulation, coded ^ symbols.gold_sequence(offset + bit_count, 0x4F544653)[offset:]
    )
    step = 40503 * count // 65536
    while math.gcd(step, count) != 1:
        step += 1
    cells = mapped[np.arange(count) * step % count]
    for first in range(0, count, p["N"] * width):
        grid = cells[first : first + p["N"] * width].reshape(width, -1).T
        if spreading:
            grid = np.fft.fft(np.fft.ifft(grid, axis=0, norm="ortho"), axis=1, norm="ortho")
        rows = window[(2 * np.arange(len(grid)) + 1) * p["N"] // (2 * len(grid))]
        rows = rows / np.sqrt(np.mean(np.abs(rows) ** 2))
        yield rows * with_pilots(grid, p["M"], p["D"], np.sqrt(boost))


def shape_edges(samples, edges):
    t = np.arange(-16, 17)
    g = (-1.0) ** t * np.sinc(0.12 * t) * np.cos(np.pi * t / 34) ** 2
    gram = g[16 + np.subtract.outer(np.arange(3), np.arange(3))] + 0.006 * np.eye(3)
    padded = np.pad(samples, 16)
    for edge in edges:
        filtered = np.convolve(padded[edge : edge + 35], g, "valid")
        padded[edge + 16 : edge + 19] -= np.linalg.solve(gram, filtered)
    return padded[16:-16]


def burst(name, header, message, window=None, spreading=True):
    """`window` is [symbol, subcarrier from the lowest frequency]."""
    p = preset(name)
    m, k, prefix = p["M"], p["K"], p["Cyclic prefix"]
    window = np.ones((p["N"], m)) if window is None else window
    boost, pilots = 10 ** (p["Pilot boost (dB)"] / 10), m // p["D"]
    power = (m - pilots + boost * pilots) / m
    frames = frame_cells(p, header, message, boost, window, spreading)
    cells = np.vstack([np.sqrt(power) * header_cells(p, header), *frames])
    bins = np.zeros((len(cells), k), complex)
    bins[:, np.arange(m) - m // 2] = cells
    rows = np.fft.ifft(bins, norm="ortho") / np.sqrt(power * m / k)
    preamble = air_format.preamble(p, 0x4D524B32)
    body = np.hstack([rows[:, -prefix:], rows]).ravel()
    samples = np.concatenate([preamble, body, np.zeros(p["Tail"])])
    edges = [0, p["R"] * p["P"], *(len(preamble) + (k + prefix) * np.arange(len(cells) + 1))]
    samples = 10 ** (-12 / 20) * shape_edges(samples, edges)
    return samples.view(float).clip(-2047 / 2048, 2047 / 2048).view(complex)
