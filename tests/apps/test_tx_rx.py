import hashlib
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sigmf
from faults import rig
from gnuradio import otfs_window as otfs
from waiting import wait_until

OTFS = [sys.executable, "-m", "gnuradio.otfs_window"]


@pytest.fixture
def bursts(otfs_command, content):
    """The five bursts of the file "in", one a row."""
    otfs_command("tx --packet-bytes 200 in all.cf32")
    return np.fromfile("all.cf32", np.complex64).reshape(5, -1)


@pytest.mark.parametrize(
    ("tx_flags", "name", "rx_flags"),
    [
        ("--preset vehicular --modulation 64QAM --code-rate none --gap 77", "a.cf32", ""),
        ("--preset wideband", "a.ci16", "--preset wideband"),
        ("--preset paper --datatype ci8", "a.sigmf-meta", ""),
        ("--packet-bytes 333", "a.cu8", "--detector ep --threads 2"),
        ("--sample-rate 2.4e6 --datatype cu8", "a.raw", "--sample-rate 2.4e6 --datatype cu8"),
        ("--sample-rate 5e6 --datatype ci16", "a.sigmf.gz", ""),
    ],
)
def test_a_file_comes_back(otfs_command, content, tx_flags, name, rx_flags):
    otfs_command(f"tx in {tx_flags} {name}")
    report = otfs_command(f"rx {name} {rx_flags} --json out").json
    assert Path("out").read_bytes() == content
    assert (report["ok"], report["sha256"]) == (True, hashlib.sha256(content).hexdigest())


def test_a_link_file_serves_both_ends(otfs_command, content):
    Path("link.yaml").write_text("version: 1\npreset: vehicular\nframe: {doppler_bins: 24}\n")
    otfs_command("tx --link link.yaml in a.cf32")
    otfs_command("rx a.cf32 out", status=1)
    otfs_command("rx --link link.yaml a.cf32 out")
    assert Path("out").read_bytes() == content


def test_the_payloads_are_the_file_and_nothing_else(bursts, content):
    assert b"".join(rig.listen(bursts.ravel()).payloads()) == content


@pytest.mark.parametrize(
    ("kept", "missing", "end_missing", "words"),
    [
        ([2, 3, 4], [[0, 1]], False, "2 packets lost: 0-1"),
        ([0, 1, 3, 4], [[2, 2]], False, "1 packet lost: 2"),
        ([0, 1, 2], [], True, "at least 1 packet lost: the end"),
    ],
)
def test_losses_are_reported(otfs_command, content, bursts, kept, missing, end_missing, words):
    bursts[kept].tofile("a.cf32")
    result = otfs_command("rx --json a.cf32 out", status=1)
    assert Path("out").read_bytes() == b"".join(content[200 * n : 200 * n + 200] for n in kept)
    assert (result.json["missing"], result.json["end_missing"]) == (missing, end_missing)
    assert result.err == f"otfs rx: {words}\n"


def test_a_file_that_is_cut_short_by_another_has_lost_its_end(otfs_command, bursts):
    np.concatenate([bursts[:2].ravel(), rig.bursts([b"another"])]).tofile("a.cf32")
    result = otfs_command("rx a.cf32 out", status=1)
    assert result.err == "otfs rx: at least 1 packet lost: the end\n"


def test_two_whole_files_in_a_row_lose_nothing(otfs_command, content, bursts):
    np.tile(bursts.ravel(), 2).tofile("a.cf32")
    otfs_command("rx a.cf32 out")
    assert Path("out").read_bytes() == 2 * content


def test_an_input_cut_inside_a_sample(otfs_command, content, bursts):
    Path("a.cf32").write_bytes(bursts.tobytes()[: int(4.3 * bursts[0].nbytes) | 1])
    assert "the end" in otfs_command("rx a.cf32 out", status=1).err
    assert Path("out").read_bytes() == content[:800]


def test_less_than_a_sample_is_not_an_empty_file(otfs_command):
    Path("a.cf32").write_bytes(bytes(5))
    Path("out").write_text("old")
    assert "a.cf32: ends inside its first sample" in otfs_command("rx a.cf32 out", status=2).err
    assert Path("out").read_text() == "old"


def test_a_damaged_last_packet_is_a_loss_even_when_none_promised_more(otfs_command):
    samples = rig.bursts(rig.payloads(100, 2000))
    samples[-15_000:] = rig.noise(15_000, 0.1)
    samples.tofile("a.cf32")
    assert "1 burst failed the CRC" in otfs_command("rx a.cf32 out", status=1).err


@pytest.mark.parametrize("name", ["a.cf32", "a.sigmf-meta"])
def test_an_empty_file_comes_back_empty(otfs_command, name):
    Path("in").touch()
    Path("out").write_text("old")
    otfs_command(f"tx in {name}")
    otfs_command(f"rx {name} out")
    assert Path("out").read_bytes() == b""


def test_finding_nothing_fails_and_keeps_an_older_file(otfs_command):
    rig.noise(20_000, 1).tofile("a.cf32")
    Path("out").write_text("old")
    assert "no packet found in 20,000 samples" in otfs_command("rx a.cf32 out", status=1).err
    assert Path("out").read_text() == "old"


def test_packets_become_annotations(otfs_command, content, bursts):
    np.concatenate([np.zeros(1234, np.complex64), bursts.ravel()]).tofile("a.cf32")
    otfs_command("rx --record b.sigmf-meta a.cf32 out")
    recording = sigmf.fromfile("b.sigmf-meta")
    recording.validate()
    annotations = recording.get_annotations()
    assert [one["otfs:sequence"] for one in annotations] == list(range(5))
    starts = [one["core:sample_start"] for one in annotations]
    np.testing.assert_allclose(starts, 1234 + bursts.shape[1] * np.arange(5), atol=1)
    otfs_command("rx b.sigmf-meta again")
    assert Path("again").read_bytes() == content


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tx missing a.cf32", "missing: No such file"),
        ("tx . a.cf32", "Is a directory"),
        ("tx in nowhere/a.cf32", "nowhere/a.cf32: No such file"),
        ("tx in ./in", "would replace the input"),
        ("tx in a.wav", "only raw samples and SigMF"),
        ("tx in a.cf32.gz", "only raw samples and SigMF"),
        ("tx --packet-bytes 1000001 in a.cf32", "got 1000001"),
        pytest.param(f"tx --gap {10**400} in a.cf32", "--gap must be", id="beyond a float"),
        ("rx --keep-listening in out", "needs a radio"),
        ("tx in", "give either OUT or a radio"),
        ("tx --packet-bytes 0 in a.cf32", "from 1 to 65535"),
        ("tx --packet-bytes 65536 in a.cf32", "from 1 to 65535"),
        ("tx --gap -1 in a.cf32", "--gap must be"),
        ("tx --gap 99999999999 in a.cf32", "--gap must be"),
        ("tx --sample-rate 1e6 in a.cf32", "at least the link's"),
        ("tx --gain 3 in a.cf32", "needs a radio"),
        ("tx --preset fast in a.cf32", "invalid choice"),
        ("tx --link in in a.cf32", "in: this is not a text file"),
        ("rx missing.cf32 out", "missing.cf32: No such file"),
        ("rx in in", "would replace the input"),
        ("rx --record in in out", "would replace the input"),
        ("rx --record out in out", "two different outputs"),
        ("rx --datatype real in out", "datatype must be"),
        ("rx --sample-rate 1.92 in out", "cannot resample"),
        ("rx --threads 99999999999 in out", "--threads must be"),
        ("rx out", "give either IN"),
        ("loopback --bytes 5 in", "either FILE or --bytes"),
        ("loopback in in", "would replace the input"),
    ],
)
def test_wrong_usage_is_one_line_and_leaves_no_trace(otfs_command, content, words, message):
    result = otfs_command(words, status=2)
    assert message in result.err
    assert result.err.count("\n") == 1
    assert [path.name for path in Path().iterdir() if path.name[0] != "."] == ["in"]
    assert Path("in").read_bytes() == content


def test_neither_file_of_a_sigmf_pair_is_replaced(otfs_command, content):
    otfs_command("tx in a.sigmf-meta")
    assert "would replace" in otfs_command("rx a.sigmf-meta a.sigmf-data", status=2).err
    assert "would replace" in otfs_command("tx a.sigmf-data a.sigmf-meta", status=2).err


def test_a_file_on_standard_input_is_not_replaced(content):
    with open("in", "rb") as source:
        result = subprocess.run([*OTFS, "tx", "-", "in"], stdin=source, capture_output=True)
    assert (result.returncode, Path("in").read_bytes()) == (2, content)


@pytest.mark.parametrize("words", ["tx in old", "tx in old.sigmf", "rx all.cf32 old"])
def test_a_disk_that_fills_is_an_error_and_the_old_file_survives(bursts, words):
    (old := Path(words.split()[-1])).write_text("old")
    before = set(Path().iterdir())
    result = subprocess.run(
        [*OTFS, *words.split()],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (2, f"otfs {words[:2]}: {old}: File too large\n")
    assert old.read_text() == "old"
    assert set(Path().iterdir()) == before


def test_pipes_carry_nothing_but_the_data(content):
    sent = subprocess.run([*OTFS, "tx", "-", "-"], input=content, capture_output=True, check=True)
    assert len(sent.stdout) == 8 * rig.LINK.burst_len(len(content))
    back = subprocess.run(
        [*OTFS, "rx", "-", "-"], input=sent.stdout, capture_output=True, check=True
    )
    assert back.stdout == content


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_the_old_file(otfs_command, interruption):
    Path("old").write_text("old")
    with subprocess.Popen([*OTFS, "tx", "-", "old"], stdin=subprocess.PIPE) as process:
        process.stdin.write(bytes(5000))
        process.stdin.flush()
        wait_until(lambda: any(path.stat().st_size for path in Path().glob(".old*")))
        process.send_signal(interruption)
        assert process.wait() == 130
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("old", "old")]


def test_ctrl_c_on_a_live_input_keeps_what_has_arrived(bursts, content):
    with subprocess.Popen([*OTFS, "rx", "-", "out"], stdin=subprocess.PIPE) as process:
        process.stdin.write(bursts[:2].tobytes() + bytes(80_000))
        process.stdin.flush()
        wait_until(lambda: any(path.stat().st_size == 400 for path in Path().glob(".out*")))
        process.send_signal(signal.SIGINT)
        assert process.wait() == 1
    assert Path("out").read_bytes() == content[:400]


def test_version(otfs_command):
    assert otfs_command("--version").out == f"otfs {otfs.__version__}\n"
