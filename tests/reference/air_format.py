"""A transmitter that follows docs/air-format.md, and takes its presets from that page's table."""

import math
import zlib
from fractions import Fraction
from pathlib import Path

import numpy as np

from . import ldpc, symbols

PAGE = Path(__file__).resolve().parents[2] / "docs" / "air-format.md"
MODULATIONS = ("bpsk", "qpsk", "16qam", "64qam")
RATES = ("none", "1/2", "2/3", "3/4", "5/6")
CRC16 = (16, 12, 5, 0)
CRC24A = (24, 23, 18, 17, 14, 11, 10, 7, 6, 5, 4, 3, 1, 0)


def preset(name, page=PAGE):
    """The page's column, by each row's symbol or else its title."""
    table = next(part for part in page.read_text().split("\n\n") if part.startswith("| | "))
    heads, _, *rows = ([cell.strip(" `") for cell in row.split("|")] for row in table.split("\n"))
    return {row[1].split(", ")[-1]: int(row[heads.index(name)].replace(",", "")) for row in rows}


def with_crc(bits, powers):
    generator, register = sum(1 << power for power in powers), 0
    for bit in [*bits, *[0] * powers[0]]:
        register = register << 1 | int(bit)
        register ^= generator * (register >> powers[0])
    return np.concatenate([bits, field(register, powers[0])])


def field(value, width):
    return np.array([value >> i & 1 for i in reversed(range(width))])


def ldpc_coded(message, coded_bits, modulation):
    size, rate = len(message), len(message) / coded_bits
    graph = 2 if size <= 308 or (size <= 3840 and rate <= 0.67) or rate <= 0.25 else 1
    longest = {1: 8448, 2: 3840}[graph]
    blocks = 1 if size <= longest else math.ceil(size / (longest - 24))
    padded = np.concatenate([message, np.zeros(-size % blocks, int)])
    return np.asarray(ldpc.encode(padded, graph, coded_bits, modulation), int)


def header_bits(length, modulation, code_rate, sequence, more):
    fields = [(1, 3), (MODULATIONS.index(modulation), 2), (RATES.index(code_rate), 3)]
    fields += [(length, 16), (int(more), 1), (0, 3), (sequence, 20)]
    return with_crc(np.concatenate([field(*pair) for pair in fields]), CRC16)


def cell_symbols(p, payload, modulation, code_rate, sequence, more):
    header = header_bits(len(payload), modulation, code_rate, sequence, more)
    coded = ldpc_coded(header, 384, "qpsk") ^ symbols.gold_sequence(384, 0x48445231)
    parts = [symbols.map_bits("qpsk", coded)]
    data = payload + zlib.crc32(np.packbits(header).tobytes() + payload).to_bytes(4, "big")

    q, rate = symbols.BITS[modulation], Fraction(1 if code_rate == "none" else code_rate)
    cells, held = [], [0]
    while held[-1] < len(data):
        cells.append(p["F"] * p["D"] - (0 if cells else 192))
        held.append(held[-1] + math.floor(cells[-1] * q * rate / 8) - 3)
    ends = [len(data) * count // held[-1] for count in held]
    scrambler = symbols.gold_sequence(p["F"] * p["D"] * q + 1024, 0x4F544653)
    for s, count in enumerate(cells):
        own = np.frombuffer(data[ends[s] : ends[s + 1]], np.uint8)
        message = with_crc(np.unpackbits(own), CRC24A)
        if code_rate == "none":
            coded = np.concatenate([message, np.zeros(count * q - len(message), int)])
        else:
            coded = ldpc_coded(message, count * q, modulation)
        parts.append(
            symbols.map_bits(modulation, coded ^ scrambler[(sequence + s) % 1024 :][: count * q])
        )
    return np.concatenate(parts)


def frame_samples(p, data):
    n, m, length = p["N"], p["M"], p["L"]
    grid, is_data = np.zeros((n, m), complex), np.ones((n, m), bool)
    row, column = n // 2 - p["G"] // 2, (m - length) // 2
    is_data[row : row + p["G"], column - p["l_max"] : column + length + p["l_max"]] = False
    grid[is_data] = data
    i = np.arange(length)
    chirp = np.exp(1j * np.pi * (i - (length - 1) / 2) ** 2 / length)
    grid[n // 2, column + i] = np.sqrt(10 ** (p["Pilot energy (dB)"] / 10) / length) * chirp

    bins = np.zeros((n, p["K"]), complex)
    frequencies = [index if index < m / 2 else index - m for index in range(m)]
    bins[:, frequencies] = np.fft.fft(np.fft.ifft(grid, axis=0, norm="ortho"), norm="ortho")
    rows = np.fft.ifft(bins, norm="ortho")
    return np.hstack([rows[:, -p["Cyclic prefix"] :], rows]).ravel()


def preamble(p, marker_seed=0x4D524B31):
    k = np.arange(p["T"]) - p["T"] // 2
    to_time = np.exp(2j * np.pi * np.outer(np.arange(p["P"]), k) / p["P"]) / np.sqrt(p["T"])
    chirp = to_time @ np.exp(-1j * np.pi * k**2 / p["T"])
    marker = to_time @ symbols.map_bits("qpsk", symbols.gold_sequence(2 * p["T"], marker_seed))
    return np.concatenate([chirp] * p["R"] + [marker] * math.ceil(p["R"] / 2))


def burst(name, payload, modulation, code_rate, sequence=0, more=False):
    p = preset(name)
    cells = cell_symbols(p, payload, modulation, code_rate, sequence, more)
    frames = [frame_samples(p, data) for data in cells.reshape(-1, p["D"])]
    prefix = p["Cyclic prefix"]
    energy = p["D"] + 10 ** (p["Pilot energy (dB)"] / 10) + p["N"] * prefix * p["M"] / p["K"]
    power = energy / (p["N"] * (p["K"] + prefix))
    pilot_peak = np.abs(frame_samples(p, np.zeros(p["D"]))).max()
    gain = min(10 ** (-12 / 20) / np.sqrt(power), 0.8 / pilot_peak)
    samples = gain * np.concatenate([np.sqrt(power) * preamble(p), *frames, np.zeros(p["Tail"])])
    return samples.real.clip(-1, 1) + 1j * samples.imag.clip(-1, 1)
