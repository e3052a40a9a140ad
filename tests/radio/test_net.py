"""`otfs net`, only ever in network namespaces that the test has made."""

import os
import random
import signal
import subprocess
import sys

import pytest
from gnuradio.otfs_window.network import testbed
from radio.lab import ISOLATED, OTFS, SOAPY

NET = f"net --soapy {SOAPY} --tx-frequency 2.41e9 --rx-frequency 2.47e9 --address 10.73.0.1/24"
# Debian lets everyone open it, but a container may not.
needs_tun = pytest.mark.skipif(
    not os.access("/dev/net/tun", os.R_OK | os.W_OK), reason="this user cannot open /dev/net/tun"
)


@needs_tun
@pytest.mark.usefixtures("_virtual_radio")
def test_ping_and_tcp_cross_the_air_and_a_restart():
    air_flags = (*testbed.FAST_FADING, "--paced")
    with testbed.Testbed(air_flags, ["--mtu", "1400"], drivers=("uhd", "soapy")) as bed:
        shown = bed.run_at(0, "ip", "address", "show", "otfs0")
        assert "mtu 1400" in shown
        assert "qlen 32" in shown
        assert "inet 10.73.0.1/24" in shown
        (route,) = bed.run_at(0, "ip", "route").splitlines()
        assert route.startswith("10.73.0.0/24 dev otfs0")
        pinging = ("ping", "-c", "5", "-i", "0.05", "-w", "100", testbed.ADDRESSES[1])
        assert all(
            f"icmp_seq={n} " in out for out in [bed.run_at(0, *pinging)] for n in range(1, 6)
        )

        sender, is_whole = bed.start_copy(random.Random(0).randbytes(150_000))
        for end in bed.ends:
            end.process.send_signal(signal.SIGUSR1)
        bed.wait_until(lambda: all("restarting" in end.errors() for end in bed.ends))
        bed.wait_until(sender.has_ended)
        assert is_whole()
        assert "icmp_seq" in bed.run_at(1, "ping", "-c", "1", "-w", "100", testbed.ADDRESSES[0])

        # This keeps the namespace alive, to look at afterwards.
        script = "echo in; while ip link | grep -q otfs0; do sleep 0.05; done; ip route; echo gone"
        watcher = bed.start_at(0, "sh", "-c", script)
        bed.wait_until(watcher.output)
        assert bed.ends[0].stop() == 0
        watcher.process.wait(100)
        assert watcher.output() == "in\ngone\n"
        assert bed.ends[0].latest_json()["acknowledged_bytes"] > 100_000
        assert "no encryption or authentication" in bed.ends[0].errors()


@needs_tun
@pytest.mark.usefixtures("_virtual_radio")
@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ("setpriv --bounding-set -net_admin", "needs CAP_NET_ADMIN"),
        ("ip tuntap add mode tun name mine &&", "mine exists already"),
        ("ip link set lo up && ip route add 10.73.0.0/16 dev lo &&", "overlaps 10.73.0.0/16"),
    ],
)
def test_an_interface_that_cannot_be_made_is_explained(before, cause):
    command = [sys.executable, *OTFS, *NET.split(), "--interface", "mine"]
    shell = [*ISOLATED, "sh", "-c", f'{before} "$@"', "sh", *command]
    result = subprocess.run(shell, capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("net", "try --demo"),
        ("net --demo --mtu 500", "no other flags"),
        (NET.replace("2.47e9", "2.411e9"), "1.92 MHz apart"),
        (NET.replace("/24", ""), "such as 10.73.0.1/24"),
        (f"{NET} --peer 10.74.0.2", "is not in 10.73.0.0/24"),
        (f"{NET} --preset vehicular", "needs air format 2"),
        (f"{NET} --interface a/b", "an interface's name"),
        (f"{NET} --mtu 10", "MTU"),
        pytest.param(NET, "no `otfs air` listens", marks=needs_tun),
    ],
)
def test_bad_flags_are_named(lab, words, cause):
    assert cause in lab.otfs(words).result(status=2).err
