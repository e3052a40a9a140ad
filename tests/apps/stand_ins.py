"""Stand-ins for gr-uhd and gr-soapy that hold a flowgraph to the real blocks' contracts."""

import time
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio import gr

GAINS = SimpleNamespace(start=lambda: 0, stop=lambda: 76, minimum=lambda: 0, maximum=lambda: 47)


class UsrpControls:
    """A USRP never refuses a setting: it takes the nearest that it can."""

    def set_samp_rate(self, rate_hz):
        clock_hz = self.air.master_clock_hz
        self.rate_hz = clock_hz / round(clock_hz / rate_hz)

    def get_samp_rate(self):
        return self.rate_hz

    def set_center_freq(self, frequency_hz, channel):
        self.settings["frequency_hz"] = min(max(frequency_hz, 70e6), 6e9)

    def get_center_freq(self, channel):
        return self.settings["frequency_hz"]

    def get_gain_range(self, channel):
        return GAINS

    def set_gain(self, gain_db, channel):
        self.settings["gain_db"] = gain_db

    def get_antennas(self, channel):
        return ["TX/RX", "RX2"]

    def set_antenna(self, name, channel):
        self.settings["antenna"] = name


class SoapyControls:
    """The channel comes first, and an unsupported rate is refused."""

    def set_sample_rate(self, channel, rate_hz):
        if rate_hz < self.air.lowest_soapy_rate_hz:
            raise ValueError(f"Unsupported sample rate ({rate_hz})")
        self.rate_hz = rate_hz

    def get_sample_rate(self, channel):
        return self.rate_hz

    def set_frequency(self, channel, frequency_hz):
        self.settings["frequency_hz"] = frequency_hz

    def has_gain_mode(self, channel):
        return True

    def set_gain_mode(self, channel, automatic):
        self.settings["automatic_gain"] = automatic

    def get_gain_range(self, channel):
        return GAINS

    def set_gain(self, channel, gain_db):
        self.settings["gain_db"] = gain_db

    def set_antenna(self, channel, name):
        self.settings["antenna"] = name


class Sink(gr.sync_block):
    """Takes samples no faster than its rate, and never sends those that it holds when stopped."""

    HELD_SAMPLES = 100_000

    def __init__(self, air, length_tag):
        gr.sync_block.__init__(self, "radio_sink", [np.complex64], None)
        self.air, self.length_tag, self.settings = air, length_tag, {}
        self.chunks, self.tags = [np.empty(0, np.complex64)], []

    def work(self, inputs, outputs):
        count = len(inputs[0])
        self.chunks.append(inputs[0].copy())
        for tag in self.get_tags_in_window(0, 0, count):
            self.tags.append((tag.offset, str(tag.key), pmt.to_python(tag.value)))
        time.sleep(count / self.rate_hz)
        return count

    def offsets(self, key):
        return [offset for offset, name, _ in self.tags if name == key]

    def transmitted(self):
        """What went on the air, after checking the contract."""
        samples = np.concatenate(self.chunks)
        assert np.abs(samples.view(np.float32)).max(initial=0) <= 1, "beyond full scale"
        starts = self.offsets("tx_sob")
        assert self.offsets("tx_time") in ([], starts), "time all bursts or none"
        if not self.length_tag:
            assert not starts, "a continuous stream has no bursts"
            return samples[: -self.HELD_SAMPLES]
        lengths = [value for _, key, value in self.tags if key == self.length_tag]
        edges = np.cumsum([0, *lengths]).tolist()
        assert self.offsets(self.length_tag) == starts == edges[:-1], "a sample outside any burst"
        assert self.offsets("tx_eob") == [edge - 1 for edge in edges[1:]]
        assert edges[-1] == len(samples), "an unfinished burst"
        return samples


class Source(gr.sync_block):
    """Endless. After an overflow the lost samples are gone, and only rx_time says so."""

    def __init__(self, air):
        gr.sync_block.__init__(self, "radio_source", None, [np.complex64])
        self.air, self.settings = air, {}
        self._position, self._announce = 0, True
        self._noise = np.random.default_rng(0)

    def work(self, inputs, outputs):
        count = len(outputs[0])
        first_lost, next_kept = self.air.overflow or (-1, -1)
        if self._position == first_lost:
            self._position, self._announce = next_kept, True
        elif self._position < first_lost:
            count = min(count, first_lost - self._position)
        if self._announce:
            self._announce = False
            self._tag(rx_rate=self.rate_hz, rx_freq=self.settings["frequency_hz"])
        signal = self.air.samples[self._position : self._position + count]
        outputs[0][:count] = self._noise.normal(0, 1e-4, 2 * count).view(complex)
        outputs[0][: len(signal)] += 0.02 * signal
        self._position += count
        time.sleep(count / self.rate_hz)
        return count

    def _tag(self, **values):
        seconds, fraction = divmod(1000 + self._position / self.rate_hz, 1)
        tags = {key: pmt.from_double(value) for key, value in values.items()}
        tags["rx_time"] = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction))
        for key, value in tags.items():
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)


class Air:
    """Both drivers' modules, the blocks that they made, and the signal that sources hear."""

    def __init__(self):
        self.samples = np.empty(0, np.complex64)
        self.overflow = None
        self.master_clock_hz = 30.72e6
        self.lowest_soapy_rate_hz = 1e6
        self.blocks = []
        self.uhd = SimpleNamespace(
            stream_args=lambda cpu_format, channels: (cpu_format, channels),
            usrp_sink=lambda device, stream, tag="": self._usrp(Sink, device, stream, tag),
            usrp_source=lambda device, stream: self._usrp(Source, device, stream),
        )
        self.soapy = SimpleNamespace(
            sink=lambda *arguments: self._soapy(Sink, *arguments, extra=[""]),
            source=lambda *arguments: self._soapy(Source, *arguments),
        )

    def _make(self, controls, kind, *arguments):
        self.blocks.append(type(kind.__name__, (controls, kind), {})(self, *arguments))
        return self.blocks[-1]

    def _usrp(self, kind, device, stream, *tag):
        assert stream == ("fc32", [0])
        if device != "type=stand-in":
            raise RuntimeError(f"LookupError: KeyError: No devices found for ----->\n{device}")
        return self._make(UsrpControls, kind, *tag)

    def _soapy(self, kind, device, item, count, dev_args, stream_args, tune, settings, extra=()):
        assert (item, count, len(tune), len(settings)) == ("fc32", 1, 1, 1)
        if device != "driver=stand-in":
            raise RuntimeError("SoapySDR::Device::make() no match")
        return self._make(SoapyControls, kind, *extra)
