"""Back-to-back packets through a fading channel."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .._native import LinkConfig, kernel
from .frames import fast_eva


def payloads(count: int, size: int) -> Iterator[bytes]:
    rng = np.random.default_rng(0)
    return (rng.bytes(size) for _ in range(count))


def mode_label(link: LinkConfig, size: int) -> str:
    """A packet that does not fill its frames gets a stronger code than the link names."""
    label = f"{link.modulation.upper()} {link.code_rate}, {size:,} bytes"
    capacity = link.payload_capacity(link.frame_count(size))
    if size == capacity or link.code_rate == "none":
        return label
    return f"{label} (really rate {float(Fraction(link.code_rate)) * size / capacity:.2f})"


def share_lost(sent: Iterable[bytes], received: Iterable[bytes]) -> float:
    wanted = set(sent)
    return len(wanted.difference(received)) / len(wanted)


def received_bursts(
    link: LinkConfig, sent: Iterable[bytes], snr_db: float
) -> Iterator[NDArray[np.complex64]]:
    """One stream, a burst at a time. The SNR is burst power over noise in the sample bandwidth."""
    transmitter = kernel.PacketTransmitter(link)
    noise_variance = link.burst_power * 10 ** (-snr_db / 10)
    channel = kernel.ChannelEmulator(fast_eva(), link.sample_rate_hz, 0, noise_variance)
    for sequence, payload in enumerate(sent):
        yield channel.process(transmitter.burst(payload, sequence))
    yield channel.process(np.zeros(0, np.complex64), last=True)
