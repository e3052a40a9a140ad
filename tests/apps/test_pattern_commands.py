"""`otfs tx --test-pattern` and `otfs rx --test-pattern`, through files."""

import csv
import hashlib
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio import otfs_window as otfs

LINK = otfs.preset("vehicular")
BURST_LEN = LINK.burst_len(200)


@pytest.fixture
def pattern(otfs_command):
    """Makes some bursts, one to a row."""

    def make(count, flags=""):
        otfs_command(f"tx --test-pattern --packets {count} --packet-bytes 200 {flags} sent.cf32")
        return np.fromfile("sent.cf32", np.complex64).reshape(count, -1)

    return make


def save(samples, snr_db=30):
    samples = np.concatenate([*samples, np.zeros(500)])
    noise = np.random.default_rng(0).standard_normal(2 * len(samples)).view(complex)
    noise *= np.sqrt(LINK.burst_power * 10 ** (-snr_db / 10) / 2)
    (samples + noise).astype(np.complex64).tofile("heard.cf32")


def test_the_payloads_follow_the_manual(pattern):
    packets = otfs.kernel.PacketReceiver(LINK).process(pattern(3, "--packet-bytes 50").ravel())
    assert [payload for _, payload in packets] == [
        hashlib.shake_128(b"otfs test pattern 1" + bytes([0, 0, 0, n])).digest(50) for n in range(3)
    ]


@pytest.mark.parametrize("code_rate", ["1/2", "none"])
def test_the_raw_ber_is_that_of_qpsk_whether_or_not_packets_decode(
    otfs_command, pattern, code_rate
):
    save(pattern(30, f"--code-rate {code_rate}"), 6)
    report = otfs_command("rx --test-pattern --json heard.cf32").json
    assert report["lost_packets"] == {"1/2": 0, "none": 30}[code_rate]
    assert report["bits"] == 30 * 2 * (2272 - 192)
    assert report["snr_db"] == pytest.approx(6, abs=0.3)
    # The burst's power includes the pilot and the prefixes.
    symbol_snr = 10**0.6 * LINK.frame.frame_len / (2272 + 10**2.9 + 32 * 12)
    ideal, one_db_worse = (math.erfc(math.sqrt(symbol_snr * f / 2)) / 2 for f in (1, 10**-0.1))
    assert ideal < report["raw_ber"] < one_db_worse


def test_each_kind_of_loss_counts_once_in_its_interval(otfs_command, pattern):
    rows = pattern(12)
    rows[1] = 0
    rows[2, 800:] = 0  # a preamble with no header
    rows[4:8] = 0
    save(rows)
    interval_s = 4 * BURST_LEN / LINK.sample_rate_hz - 1e-4
    result = otfs_command(f"rx --test-pattern --interval {interval_s} --csv figures.csv heard.cf32")
    assert result.out.startswith("lost 6 of 12 packets (50.00%); raw BER 0.00e+00 in 24,960 bits")
    with open("figures.csv", newline="") as file:
        table = list(csv.DictReader(file))
    assert [(row["packets"], row["lost_packets"], row["packet_loss"]) for row in table] == [
        ("2", "2", "0.5"),
        ("0", "0", ""),
        ("4", "4", "0.5"),
        ("0", "0", ""),
    ]
    assert float(table[1]["time_s"]) == pytest.approx(2 * interval_s, abs=1e-6)
    assert float(table[2]["snr_db"]) == pytest.approx(30, abs=1)


def test_a_late_receiver_and_a_new_sender_lose_nothing(otfs_command, pattern):
    first, second = pattern(9)[5:], pattern(3, "--modulation 16qam --packet-bytes 900")
    save([*first, *second])
    report = otfs_command("rx --test-pattern --json heard.cf32").json
    assert (report["packets"], report["lost_packets"], report["bit_errors"]) == (7, 0, 0)


def test_csv_on_standard_output_stands_alone(otfs_command, pattern, capfd):
    pattern(2)
    result = otfs_command("rx --test-pattern --csv - sent.cf32")
    assert [line.split(",")[1] for line in result.out.splitlines()] == ["packets", "2"]
    assert "lost 0 of 2" in result.err


def test_no_signal_is_a_failure(otfs_command):
    save([])
    assert "no burst found" in otfs_command("rx --test-pattern heard.cf32", status=1).out


def test_other_packets_are_refused_and_an_older_table_is_kept(otfs_command, content):
    otfs_command("tx in file.cf32")
    Path("old.csv").write_text("kept")
    result = otfs_command("rx --test-pattern --csv old.csv file.cf32", status=2)
    assert "is not the test pattern" in result.err
    assert Path("old.csv").read_text() == "kept"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("tx --test-pattern in out.cf32", "takes the place of FILE"),
        ("tx --test-pattern --packets 0 out.cf32", "--packets"),
        ("tx --packets 3 in out.cf32", "needs --test-pattern"),
        ("tx", "give the FILE"),
        ("rx --test-pattern in.cf32 out", "use --csv"),
        ("rx --test-pattern", "either IN or a radio"),
        ("rx --csv a.csv in.cf32 out", "need --test-pattern"),
        ("rx --test-pattern --interval 0 in.cf32", "--interval"),
        ("rx --test-pattern --csv in.cf32 in.cf32", "would replace the input"),
    ],
)
def test_a_wrong_use_is_named(otfs_command, content, words, cause):
    Path("in.cf32").write_bytes(bytes(80))
    assert cause in otfs_command(words, status=2).err
