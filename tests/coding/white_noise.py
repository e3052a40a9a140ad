"""The LDPC decoder in white noise. As a script, prints the table in docs/coding.md."""

import numpy as np
from gnuradio.otfs_window import LdpcCode, kernel
from reference import ldpc


def transmit(code, snr_db, count=1, seed=0):
    """Messages, codewords and soft bits. The SNR is that of QPSK with the same error rate."""
    rng = np.random.default_rng(seed)
    messages = rng.integers(0, 2, (count, code.message_bits), np.uint8)
    coded = kernel.LdpcEncoder().encode(code, messages)
    snr = 10 ** (snr_db / 10)
    noise = rng.standard_normal(coded.shape, np.float32)
    return messages, coded, 2 * snr * (2.0 * coded - 1) + 2 * np.sqrt(snr) * noise


def errors(decoded, messages):
    return int((decoded != messages).any(axis=-1).sum())


def snr_db_for(code, most_errors, count):
    """The lowest SNR, to 0.01 dB, at which the decoder loses no more than this."""
    low, high = -2.0, 8.0
    while high - low > 0.01:
        middle = (low + high) / 2
        messages, _, soft = transmit(code, middle, count)
        if errors(kernel.LdpcDecoder().decode(code, soft).message, messages) <= most_errors:
            high = middle
        else:
            low = middle
    return high


def gap_db(code, snr_db, count):
    """Sum-product's error rate, and the extra SNR that the decoder needs on the same noise."""
    messages, _, soft = transmit(code, snr_db, count)
    reference_errors = errors(ldpc.sum_product(code, soft), messages)
    return reference_errors / count, snr_db_for(code, reference_errors, count) - snr_db


if __name__ == "__main__":
    print("| Message bits | Rate | Base graph | SNR for 10% lost | Gap to sum-product |")
    print("|---|---|---|---|---|")
    sizes = [(400, "1/2"), *((1632, rate) for rate in ("1/2", "2/3", "3/4", "5/6")), (6016, "1/2")]
    for message_bits, rate in sizes:
        code = LdpcCode(message_bits, rate)
        threshold = snr_db_for(code, 50, 500)
        _, gap = gap_db(code, threshold - 0.15, max(100, 250_000 // message_bits))
        print(
            f"| {message_bits} | {rate} | {code.base_graph} | {threshold:.1f} dB | {gap:.2f} dB |"
        )
