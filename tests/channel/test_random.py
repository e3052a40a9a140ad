import numpy as np
import pytest
from gnuradio.otfs_window import kernel
from scipy import stats


def threefry(key, counter):
    """Threefry-2x32-20 on 64-bit numbers, low word first."""
    mask = 2**32 - 1
    keys = [key & mask, key >> 32]
    keys.append(keys[0] ^ keys[1] ^ 0x1BD11BDA)
    a, b = (counter + keys[0]) & mask, ((counter >> 32) + keys[1]) & mask
    for step in range(20):
        turn = (13, 15, 26, 6, 17, 29, 16, 24)[step % 8]
        a = (a + b) & mask
        b = (b << turn | b >> 32 - turn) & mask ^ a
        if step % 4 == 3:
            n = step // 4 + 1
            a, b = (a + keys[n % 3]) & mask, (b + keys[(n + 1) % 3] + n) & mask
    return b << 32 | a


def test_bits_are_threefry():
    assert threefry(0, 0) == 0x99BA4EFE_6B200159  # Random123's known answer
    random = kernel.Random(2**40 + 5, 7)
    random.seek(2**35)
    key = threefry(2**40 + 5, 2**64 - 1 - 7)
    assert [random.next() for _ in range(3)] == [threefry(key, 2**35 + i) for i in range(3)]


def test_gaussian_values_are_box_muller_of_those_bits(simd_level):
    random = kernel.Random(3)
    words = [random.next() for _ in range(500)]
    uniform = np.array([((word >> 32 << 8 | word & 255) + 0.5) / 2**40 for word in words])
    angle = np.array([word & 0xFFFFFF00 for word in words]) / 2**32
    expected = np.sqrt(-2.5 * np.log(uniform)) * np.exp(2j * np.pi * angle)
    assert np.allclose(kernel.Random(3).gaussian(500, 2.5), expected, atol=2e-5)


def test_noise_is_gaussian_to_its_tails_and_white():
    noise = kernel.Random(1).gaussian(1 << 21, 2.0)
    parts = noise.view(np.float32)
    assert stats.kstest(parts[:200_000], "norm").pvalue > 0.01
    for sigmas in (2, 3, 4, 4.5):
        expected = 2 * stats.norm.sf(sigmas) * parts.size
        assert np.sum(np.abs(parts) > sigmas) == pytest.approx(expected, abs=4 * expected**0.5)
    piece = noise[: 1 << 17].astype(complex)
    assert abs(np.mean(piece**2)) < 0.03
    correlation = np.abs(np.fft.ifft(np.abs(np.fft.fft(piece)) ** 2))
    assert correlation[1:].max() < 4.5 / piece.size**0.5 * correlation[0]


def test_seeds_and_streams_are_independent():
    rows = [
        kernel.Random(seed, stream).gaussian(20_000) for seed in range(4) for stream in range(4)
    ]
    assert np.abs(np.corrcoef(rows) - np.eye(16)).max() < 0.03
