"""Packets through a channel and back, on the kernels."""

import numpy as np
from gnuradio import otfs_window as otfs

VEHICULAR, WIDEBAND = otfs.preset("vehicular"), otfs.preset("wideband")
FAST_EVA = otfs.channels.profile("EVA", doppler_hz=1853)


def payloads(count, size, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(size) for _ in range(count)]


def silence(count):
    return np.zeros(count, np.complex64)


def bursts(link, sent, lead=333, gap=0):
    transmitter = otfs.kernel.PacketTransmitter(link)
    parts = [silence(lead)]
    for sequence, payload in enumerate(sent):
        parts += [transmitter.burst(payload, sequence), silence(gap)]
    return np.concatenate(parts)


def through(link, samples, snr_db, model=None, seed=0, **impairments):
    model = model or otfs.channels.awgn()
    noise_variance = link.burst_power * model.power_gain * 10 ** (-snr_db / 10)
    rate = link.sample_rate_hz
    samples = otfs.kernel.ChannelEmulator(model, rate, seed, noise_variance).apply(samples)
    return otfs.kernel.ImpairmentEmulator(otfs.Impairments(**impairments), rate, seed).apply(
        samples
    )


def receive(link, samples, **options):
    """(payloads, metadata, counters)"""
    receiver = otfs.kernel.PacketReceiver(link, **options)
    packets = receiver.process(samples) + receiver.finish()
    counters = receiver.counters()
    outcomes = ("header_errors", "crc_errors", "truncated", "packets")
    assert counters["preambles"] == sum(counters[name] for name in outcomes)
    return [payload for _, payload in packets], [metadata for metadata, _ in packets], counters


def full_frame(link, modulation, code_rate):
    """The link, and the packet size at which its code rate is the nominal one."""
    link = link.replace(modulation=modulation, code_rate=code_rate)
    return link, link.payload_capacity(1)
