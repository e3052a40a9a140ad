"""The link layer's promises, on a model of the air."""

import gc
import sys

import pytest
from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.network import byte_streams, link_layer, messages
from gnuradio.otfs_window.network.link_layer import LinkLayer
from hypothesis import given, settings
from hypothesis import strategies as st
from network.model_air import GIVE_UP_S, LINK, ModelAir, Weather, report_of

SIDES = st.integers(0, 1)
SHARES = st.sampled_from([0, 0, 0.1, 0.5, 0.9])
WEATHER = st.builds(
    Weather,
    lost=SHARES | st.just(1),
    failed=SHARES,
    doubled=SHARES,
    delay_s=st.sampled_from([0, 0.003, 0.3]),
    jitter_s=st.sampled_from([0, 0, 0.02, 1.0]),
    snr_db=st.floats(-10, 35),
)
STEPS = st.one_of(
    st.tuples(st.just("send"), SIDES, st.lists(st.sampled_from([0, 60, 1500, 9000]), max_size=8)),
    st.tuples(st.just("flood"), SIDES, st.floats(0, 0.15)),
    st.tuples(st.just("wait"), SIDES, st.floats(0, 0.3)),
    st.tuples(st.just("weather"), SIDES, WEATHER),
    st.tuples(st.just("outage"), SIDES, st.floats(0, 2 * GIVE_UP_S)),
    st.tuples(st.just("restart"), SIDES, st.none()),
    st.tuples(st.just("replay"), SIDES, st.lists(st.integers(0, 10**6), max_size=10)),
)


def take_step(air, action, side, value):
    end = air.ends[side]
    if action == "send":
        for length in value:
            end.send(length, air.now_s)
    elif action in ("flood", "wait"):
        air.run(value, [700 * (action == "flood" and side == each) for each in (0, 1)])
    elif action == "weather":
        end.weather = value
    elif action == "outage":
        before, end.weather = end.weather, Weather(lost=1)
        air.run(value)
        end.weather = before
    elif action == "restart":
        end.restart()
    elif end.bursts:
        for number in value:
            air.replay(side, end.bursts[number % len(end.bursts)])


def check_promises(air):
    for sender, receiver in (air.ends, air.ends[::-1]):
        numbers = [int.from_bytes(payload[:4], "big") for payload in receiver.delivered]
        assert numbers == sorted(set(numbers)), "a duplicate, or out of order"
        assert receiver.delivered == [sender.sent[number] for number in numbers]
        reported = {packet.payload for packet in sender.given_up}
        assert len(reported) == len(sender.given_up)
        assert {*receiver.delivered, *reported, *sender.forgotten} == {*sender.sent}, "silent loss"
        assert sender.layer.counters(air.now_s)["queued_packets"] == 0


def connected_air(seed=0, **options):
    air = ModelAir(seed, **options)
    air.run(0.3)
    return air


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.booleans(), st.lists(STEPS, min_size=5, max_size=30))
def test_nothing_wedges_repeats_reorders_or_vanishes(seed, connect_first, steps):
    air = connected_air(seed) if connect_first else ModelAir(seed)
    for step in steps:
        take_step(air, *step)
    air.set_weather(Weather())
    air.run(3 * GIVE_UP_S)
    assert all(end.send(100, air.now_s) for end in air.ends)
    air.run(0.2)
    for sender, receiver in (air.ends, air.ends[::-1]):
        assert receiver.delivered[-1:] == sender.sent[-1:], "wedged"
    check_promises(air)


@pytest.mark.parametrize("seed", range(4))
def test_a_bad_channel_that_stays_up_loses_nothing(seed):
    air = connected_air(seed, options=[{"give_up_s": 30}] * 2)
    air.set_weather(Weather(lost=0.2, failed=0.3, doubled=0.2, jitter_s=0.02 * (seed % 2)))
    air.run(1.5, backlog=(1000, 300))
    air.run(10)
    for sender, receiver in (air.ends, air.ends[::-1]):
        assert len(sender.sent) > 20
        assert receiver.delivered == sender.sent
        assert sender.layer.counters(air.now_s)["sessions"] == 1


def test_numbers_wrap_around(monkeypatch):
    for module in ("messages", "flight", "reception", "link_layer"):
        for name, value in (("SEQUENCE_MODULUS", 256), ("OFFSET_MODULUS", 1 << 19)):
            target = f"gnuradio.otfs_window.network.{module}.{name}"
            monkeypatch.setattr(target, value, raising=False)
    air = connected_air()
    air.set_weather(Weather(lost=0.03, failed=0.05))
    air.run(5, backlog=(1500, 0))
    air.run(2)
    sender, receiver = air.ends
    assert len(sender.bursts) > 512
    assert 1500 * len(sender.sent) > 1 << 20
    assert receiver.delivered == sender.sent


def test_an_outage_is_ridden_out_or_reported():
    air = connected_air()
    sender, receiver = air.ends
    for outage_s, given_up in ((GIVE_UP_S - 0.5, []), (GIVE_UP_S + 0.5, ["timed_out"])):
        air.set_weather(Weather(lost=1))
        sender.send(100, air.now_s)
        air.run(outage_s)
        air.set_weather(Weather())
        air.run(0.3)
        assert [packet.reason for packet in sender.given_up] == given_up
        assert receiver.delivered == sender.sent[:1]


def test_a_restart_costs_only_what_was_in_flight():
    air = connected_air()
    sender, receiver = air.ends
    air.run(0.2, backlog=(1500, 0))
    receiver.restart()
    air.run(0.3)
    assert {packet.reason for packet in sender.given_up} == {"peer_restarted"}
    assert receiver.delivered[-1] == sender.sent[-1]
    check_promises(air)


def test_a_stale_session_changes_nothing():
    air = connected_air()
    air.run(0.1, backlog=(500, 500))
    air.run(0.3)
    old = [list(end.bursts) for end in air.ends]
    air.ends[0].restart()
    air.run(0.5)
    before = [(len(end.delivered), end.layer.counters(0)["sessions"]) for end in air.ends]
    for side, bursts in enumerate(old):
        for burst in bursts:
            air.replay(side, burst)
            air.run(0.02)
    assert [(len(end.delivered), end.layer.counters(0)["sessions"]) for end in air.ends] == before


@pytest.mark.parametrize(
    ("second", "connects"),
    [({"address": 2}, True), ({"address": 3}, False), ({"address": 2, "peer": 4}, False)],
)
def test_only_the_named_ends_connect(second, connects):
    air = connected_air(options=({"address": 1, "peer": 2}, second))
    counters = air.ends[1].layer.counters(air.now_s)
    assert counters["connected"] == connects
    assert (counters["ignored_bursts"] == 0) == connects


def test_an_end_that_hears_itself_does_not_connect():
    layer = LinkLayer(LINK, seed=0)
    for step in range(20):
        if burst := layer.next_burst(step / 20):
            layer.hear(report_of(burst), step / 20)
    assert layer.counters(1)["sessions"] == 0


@pytest.mark.parametrize("delay_s", [0.002, 0.25])
def test_time_outs_follow_the_round_trip(delay_s):
    air = ModelAir()
    air.set_weather(Weather(delay_s=delay_s))
    air.run(3)
    air.run(2, backlog=(1500, 0))
    counters = air.ends[0].layer.counters(air.now_s)
    assert counters["round_trip_s"] == pytest.approx(2 * delay_s, abs=0.01)
    assert counters["retransmissions"] == counters["timeouts"] == 0


def test_a_failure_gets_a_short_increment_of_the_same_message():
    air = connected_air()
    sender = air.ends[0]
    sender.send(2000, air.now_s)
    sender.weather = Weather(failed=1, snr_db=14)
    count = len(sender.bursts)
    air.run(0.1)
    first, *increments, afresh = sender.bursts[count:][:5]
    assert [burst.header.redundancy_version for burst in increments] == [2, 3, 1]
    assert {burst.message for burst in increments} == {first.message}
    assert increments[0].duration_s < first.duration_s / 2
    assert afresh.header.sequence > first.header.sequence


def test_each_direction_has_its_own_mode_and_failures_lower_it():
    air = ModelAir()
    air.ends[0].weather, air.ends[1].weather = Weather(snr_db=22), Weather(snr_db=3)
    air.run(0.3)
    modes = [end.layer.counters(0)["mcs"] for end in air.ends]
    assert modes == [otfs.mcs_for_snr(22), otfs.mcs_for_snr(3)]
    air.ends[0].weather = Weather(snr_db=22, failed=0.5)
    air.run(0.5, backlog=(1500, 0))
    assert air.ends[0].layer.counters(0)["mcs"] < modes[0] - 3


def test_the_queue_stays_bounded_in_an_outage():
    air = connected_air(options=[{"give_up_s": 100}] * 2)
    air.set_weather(Weather(lost=1))
    air.run(20, backlog=(1500, 0))
    assert air.ends[0].layer.counters(0)["queued_packets"] < 80


def held_bytes(root):
    seen, waiting, total = set(), [root], 0
    while waiting:
        if id(item := waiting.pop()) not in seen and not isinstance(item, type):
            seen.add(id(item))
            total += sys.getsizeof(item)
            waiting += gc.get_referents(item)
    return total


def test_the_state_does_not_grow_in_ten_minutes():
    air, sizes = connected_air(), []
    air.set_weather(Weather(lost=0.05, failed=0.1))
    for second in range(1, 601):
        for end in air.ends:
            assert end.send(1500, air.now_s)
        air.run(1)
        if second in (100, 600):
            sizes.append(held_bytes(air.ends[0].layer))
    assert len(air.ends[1].delivered) == 600
    assert sizes[1] < sizes[0] + 4000


def test_a_piece_beyond_the_window_is_refused():
    stream = byte_streams.IncomingStream()
    assert not stream.add(byte_streams.WINDOW_BYTES, b"x")
    assert stream.add(byte_streams.WINDOW_BYTES - 1, b"x")


def test_closing_reports_what_is_left():
    layer = LinkLayer(LINK)
    layer.send(b"x", 0, label=5)
    layer.close()
    assert layer.take_given_up() == [link_layer.GivenUp(b"x", 5, "closed")]


@pytest.mark.parametrize(
    ("link", "options", "cause"),
    [
        (otfs.preset("vehicular"), {}, "air format 2"),
        (LINK.replace(max_burst_s=0.003), {}, "max_burst_s"),
        (LINK.replace(max_burst_s=0.2), {}, "at most 0.1"),
        (LINK.replace(layers=2), {}, "one layer"),
        (LINK, {"address": 256}, "address"),
        (LINK, {"address": 3, "peer": 3}, "different addresses"),
        (LINK, {"give_up_s": float("nan")}, "give_up_s"),
    ],
)
def test_bad_settings_are_named(link, options, cause):
    with pytest.raises(ValueError, match=cause):
        LinkLayer(link, **options)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(10, 60), st.integers(0, 255)), min_size=1, max_size=4))
def test_a_spoilt_message_within_a_session_raises_nothing(changes):
    air = connected_air()
    air.run(0.04, backlog=(500, 500))
    burst = next(b for b in air.ends[0].bursts[::-1] if b.header.type != messages.CONTROL_TYPE)
    spoilt = bytearray(burst.message)
    for place, value in changes:
        spoilt[place] = value
    air.replay(0, burst._replace(message=bytes(spoilt)))
    air.run(3 * GIVE_UP_S)
    assert all(end.layer.counters(air.now_s)["connected"] for end in air.ends)
