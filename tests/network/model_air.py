"""Two link layers joined by a model of the air, which carries reports in place of samples."""

import heapq
import itertools
import random
from dataclasses import dataclass

from gnuradio import otfs_window as otfs
from gnuradio.otfs_window.network.link_layer import LinkLayer

# Short bursts, so that few bytes make many messages.
LINK = otfs.preset("mobile").replace(max_burst_s=0.008)
GIVE_UP_S = 2.0


@dataclass(frozen=True)
class Weather:
    """One direction's. Each share is of the bursts."""

    lost: float = 0.0
    failed: float = 0.0
    doubled: float = 0.0
    delay_s: float = 0.003
    jitter_s: float = 0.0
    snr_db: float = 15.0


def report_of(burst, snr_db=15.0, decoded=True):
    report = {"header": burst.header, "snr_db": snr_db}
    report["sample_count"] = round(burst.duration_s * LINK.sample_rate_hz)
    return report | ({"message": burst.message} if decoded else {})


class End:
    """Its records outlast its restarts. A packet's first four bytes are its number."""

    def __init__(self, seeds, **options):
        self._seeds, self._options = seeds, {"give_up_s": GIVE_UP_S, **options}
        self.sent, self.delivered, self.given_up, self.bursts = [], [], [], []
        self.forgotten = set()
        self.weather, self.free_s = Weather(), 0.0
        self.layer = LinkLayer(LINK, seed=next(seeds), **self._options)

    def restart(self):
        """As in a crash: only what it had not yet settled may vanish unreported."""
        queued = self.layer.counters(0)["queued_packets"]
        self.forgotten.update(self.sent[len(self.sent) - queued :])
        self.layer = LinkLayer(LINK, seed=next(self._seeds), **self._options)

    def send(self, length, now_s):
        number = len(self.sent)
        payload = number.to_bytes(4, "big") + random.Random(number).randbytes(length)
        if accepted := self.layer.send(payload, now_s):
            self.sent.append(payload)
        return accepted

    def collect(self):
        self.delivered += self.layer.take_delivered()
        self.given_up += self.layer.take_given_up()


class ModelAir:
    def __init__(self, seed=0, options=({}, {})):
        self._random, seeds = random.Random(seed), itertools.count(1000 * seed)
        self.ends = [End(seeds, **each) for each in options]
        self.now_s = 0.0
        self._arrivals, self._order = [], itertools.count()

    def replay(self, side, burst):
        self.ends[1 - side].layer.hear(report_of(burst), self.now_s)
        self.ends[1 - side].collect()

    def _transmit(self, side):
        end, chance = self.ends[side], self._random.random
        burst = end.layer.next_burst(self.now_s)
        end.collect()
        if burst is None:
            assert end.layer.next_due_s() > self.now_s, "it would spin"
            return
        end.bursts.append(burst)
        end.free_s, weather = self.now_s + burst.duration_s, end.weather
        for _ in range(1 + (chance() < weather.doubled)):
            if chance() >= weather.lost:
                report = report_of(burst, weather.snr_db, chance() >= weather.failed)
                time_s = end.free_s + weather.delay_s + chance() * weather.jitter_s
                heapq.heappush(self._arrivals, (time_s, next(self._order), 1 - side, report))

    def run(self, duration_s, backlog=(0, 0)):
        """backlog: the length of the packets that keep each end's queue full, or 0."""
        end_s = self.now_s + duration_s
        while True:
            for end, length in zip(self.ends, backlog, strict=True):
                while length and end.send(length, self.now_s):
                    pass
            times_s = [max(end.free_s, end.layer.next_due_s()) for end in self.ends]
            times_s += [self._arrivals[0][0] if self._arrivals else end_s, end_s]
            self.now_s = max(self.now_s, min(times_s))
            if self.now_s >= end_s:
                return
            if (event := times_s.index(min(times_s))) < 2:
                self._transmit(event)
            else:
                _, _, side, report = heapq.heappop(self._arrivals)
                self.ends[side].layer.hear(report, self.now_s)
                self.ends[side].collect()

    def set_weather(self, weather):
        for end in self.ends:
            end.weather = weather
