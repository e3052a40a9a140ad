"""The test pattern from one virtual radio to another, with its figures read while it runs."""

import csv

import pytest
from radio.lab import radio_flags


def test_rows_come_live_and_the_totals_at_ctrl_c(lab):
    lab.air("--paced --wait-for-receivers 1 --snr 8 --loss-db 60")
    flags = "--gain 30 --test-pattern"
    receiver = lab.otfs(f"rx {radio_flags('soapy')} {flags} --json --interval 0.1 --csv live.csv")
    receiver.wait_to_say("no burst found")
    lab.otfs(f"tx {radio_flags('uhd')} {flags} --packets 40").result()
    table = lab.folder / "live.csv"

    def packets_in_table():
        return sum(int(row["packets"]) for row in csv.DictReader(table.read_text().splitlines()))

    receiver.wait_until(lambda: packets_in_table() == 40)
    result = receiver.interrupt()
    assert "raw BER" in result.err
    assert (result.json["packets"], result.json["lost_packets"]) == (40, 0)
    assert result.json["snr_db"] == pytest.approx(8, abs=1)
    assert 1e-3 < result.json["raw_ber"] < 1e-2
