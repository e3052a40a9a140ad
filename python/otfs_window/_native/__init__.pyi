# Written by `./dev generate` from the bindings. Do not edit.
# mypy: disable-error-code="no-untyped-def,override,overload-cannot-match,misc,assignment,no-redef"
from __future__ import annotations
import gnuradio.gr.gr_python
import numpy
import numpy.typing
import typing
import typing_extensions
from . import kernel
from . import _loops
__all__: list[str] = ['BurstHeader',
    'ChannelModel',
    'ChannelState',
    'FrameFormat',
    'Impairments',
    'ImpulseResponse',
    'Interferer',
    'LdpcCode',
    'LinkConfig',
    'MODES',
    'Mode',
    'OfdmFormat',
    'Path',
    'RandomPaths',
    'SatellitePass',
    'Stretch',
    'Tap',
    'Train',
    'Window',
    'bits_per_symbol',
    'burst_framer',
    'channel_emulator',
    'channel_estimator',
    'channel_source',
    'csi_feedback',
    'delay_doppler_view',
    'detector',
    'driven_channel',
    'error_counter',
    'frame_channel',
    'frame_demapper',
    'frame_mapper',
    'frame_synchronizer',
    'isfft_modulator',
    'joint_detector',
    'kernel',
    'ldpc_decoder',
    'ldpc_encoder',
    'matched_filter_bound',
    'mcs_for_snr',
    'mmse_equalizer',
    'multicarrier_demodulator',
    'multicarrier_modulator',
    'ofdm_detector',
    'ofdm_mapper',
    'optimal_tx_window',
    'pattern_checker',
    'pattern_source',
    'radio_impairments',
    'receiver',
    'resampler',
    'sfft_demodulator',
    'tf_window',
    'transmitter']
class FrameFormat:
    """
    The validated, immutable description of a frame, which all blocks and kernels share.

    - `doppler_bins`, `delay_bins`: N and M. In a grid, cell [k, l] is Doppler bin k and delay bin
      l.
    - `prefix`, `prefix_len`: A cyclic prefix on each symbol ('cp') or frame ('rcp'), or zeros after
      each symbol ('zp') or frame ('rzp'), and the length in samples.
    - `fft_size`: M by default. A larger one leaves the band edges empty.
    - `subcarrier_spacing_hz`: The sample rate is this times `fft_size`.
    - `pulse`: 'rectangular' is the real waveform. With 'ideal', the channel multiplies each TF cell
      by H[n, m], as in the window paper.
    - `max_doppler_bins`, `max_delay_bins`: k_max and l_max, the extent of the channel. The defaults
      are (N − 1) / 4, and all that the prefix covers.
    - `fractional_delay`: Whether paths may lie between delay bins. By default they may if the band
      edges are empty.
    - `pilot`: 'none',
    'impulse', 'spread' (a chirp along delay, with a lower peak) or 'lattice'
      (pilot subcarriers in every symbol, with no guard).
    - `pilot_db`: An impulse or spread pilot's total energy over that of one data symbol, in dB.
    - `pilot_len`: A spread pilot's width in delay bins, or a lattice's pilots in each symbol.
    - `pilot_boost_db`: The energy of each pilot of a lattice over a data symbol's, by default 2 dB.
    - `extra_guard`, `full_guard`: The guard has 4(k_max + extra_guard) + 1 rows, or else all N.
    - `channel_terms`: The polynomial terms for the channel's change within a symbol. By default
      there are enough for an error of −50 dB, up to 8.

    Example:

        >>> frame = otfs.FrameFormat(doppler_bins=16, delay_bins=64, prefix="cp", prefix_len=8)
        >>> frame.shape, frame.frame_len, frame.sample_rate_hz
        ((16, 64), 1152, 960000.0)
    """
    def __eq__(self, arg0: object) -> bool:
        ...
    def __getstate__(self) -> dict:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, doppler_bins: int, delay_bins: int, prefix: str = 'cp', prefix_len: int = 0, *, fft_size: int | None = None, subcarrier_spacing_hz: float = 15000.0, pulse: str = 'rectangular', max_doppler_bins: int | None = None, max_delay_bins: int | None = None, fractional_delay: bool | None = None, pilot: str = 'none', pilot_db: float = 30.0, pilot_len: int | None = None, extra_guard: int = 0, full_guard: bool = False, channel_terms: int | None = None, pilot_boost_db: float | None = None) -> None:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: dict) -> None:
        ...
    def replace(self, **kwargs) -> FrameFormat:
        """
        Return a copy with these keywords changed. It warns if that shrinks the Doppler range in Hz.
        """
    def to_dict(self) -> dict:
        """
        Return the keywords that make this format again.
        """
    @property
    def cell_count(self) -> int:
        """
        The cells in a grid, N·M.
        """
    @property
    def channel_len(self) -> int:
        """
        The complex values of a `ChannelState` in a stream: channel_terms·N·M + 1.
        """
    @property
    def channel_terms(self) -> int:
        """
        The polynomial terms in a `ChannelState` of this frame.
        """
    @property
    def data_cell_count(self) -> int:
        """
        The cells that hold data, which is all but the pilot and its guard.
        """
    @property
    def data_mask(self) -> numpy.ndarray:
        """
        A boolean array of shape (N, M) that is true in the data cells.
        """
    @property
    def delay_bins(self) -> int:
        """
        M: the columns of a grid, and the occupied subcarriers.
        """
    @property
    def doppler_bin_hz(self) -> float:
        """
        The width of a Doppler bin in Hz, which is 1 / (N × a symbol's duration).
        """
    @property
    def doppler_bins(self) -> int:
        """
        N: the rows of a grid, and the multicarrier symbols in a frame.
        """
    @property
    def extra_guard(self) -> int:
        """
        The Doppler bins that are added to k_max in sizing the guard.
        """
    @property
    def fft_size(self) -> int:
        """
        The samples in a symbol, without its prefix.
        """
    @property
    def fractional_delay(self) -> bool:
        """
        Whether the receivers allow for delays between bins.
        """
    @property
    def frame_len(self) -> int:
        """
        The samples in a frame, prefixes included.
        """
    @property
    def full_guard(self) -> bool:
        """
        Whether the guard takes every Doppler bin.
        """
    @property
    def guard_columns(self) -> int:
        """
        The columns of that rectangle; 0 with no pilot.
        """
    @property
    def guard_rows(self) -> int:
        """
        The rows of the rectangle that the pilot and its guard take; 0 with no pilot.
        """
    @property
    def max_delay_bins(self) -> int:
        """
        The receivers allow for delays from 0 to this many bins. It is l_max.
        """
    @property
    def max_doppler_bins(self) -> int:
        """
        The receivers allow for Doppler within ±(this + ½) bins. It is k_max.
        """
    @property
    def pilot(self) -> str:
        """
        The kind of pilot: 'none',
    'impulse', 'spread' or 'lattice'.
        """
    @property
    def pilot_boost_db(self) -> float:
        """
        The energy of each pilot of a lattice over that of a data symbol, in dB.
        """
    @property
    def pilot_column(self) -> int:
        """
        The first delay bin that holds the pilot.
        """
    @property
    def pilot_db(self) -> float:
        """
        An impulse or spread pilot's total energy over that of one data symbol, in dB.
        """
    @property
    def pilot_len(self) -> int:
        """
        The delay bins under the pilot, or a lattice's pilots in each symbol.
        """
    @property
    def pilot_row(self) -> int:
        """
        The Doppler bin of an impulse or spread pilot. A lattice has every row, and gives 0.
        """
    @property
    def prefix(self) -> str:
        """
        The kind of prefix: 'cp',
    'rcp', 'zp' or 'rzp'.
        """
    @property
    def prefix_len(self) -> int:
        """
        The length of each prefix, or of each run of zeros, in samples.
        """
    @property
    def pulse(self) -> str:
        """
        The pulse shape: 'rectangular' or 'ideal'.
        """
    @property
    def sample_rate_hz(self) -> float:
        """
        The sample rate in Hz, which is fft_size times the subcarrier spacing.
        """
    @property
    def samples_per_delay_bin(self) -> float:
        """
        The width of a delay bin in samples, which is fft_size / M.
        """
    @property
    def shape(self) -> tuple:
        """
        The shape of a grid, (N, M).
        """
    @property
    def subcarrier_spacing_hz(self) -> float:
        """
        The subcarrier spacing in Hz.
        """
    @property
    def symbol_len(self) -> int:
        """
        The samples from the start of one symbol to the start of the next.
        """
class ImpulseResponse:
    """
    An immutable measured channel, which `channels.from_impulse_response` replays.

    h[s, k] is the complex gain, at the time s / snapshot_rate_hz, of a path with the delay
    first_delay_s + k / tap_rate_hz.

    - `largest_tap_count`, `largest_size`: The limits on the taps, 16,384, and on all the values,
      2²⁵.
    """
    largest_size: typing.ClassVar[int] = 33554432
    largest_tap_count: typing.ClassVar[int] = 16384
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, h: numpy.typing.ArrayLike, snapshot_rate_hz: float, tap_rate_hz: float, first_delay_s: float = 0.0) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    @property
    def first_delay_s(self) -> float:
        """
        The first tap's delay in seconds. It may be negative, for a band-limited pulse's precursors.
        """
    @property
    def h(self) -> numpy.ndarray:
        """
        The complex gains, as a read-only array of shape (snapshots, taps).
        """
    @property
    def snapshot_rate_hz(self) -> float:
        """
        The snapshots in each second.
        """
    @property
    def tap_powers(self) -> numpy.ndarray:
        """
        Each tap's mean power, linear, with shape (taps,).
        """
    @property
    def tap_rate_hz(self) -> float:
        """
        The inverse of the delay between neighbouring taps, in Hz.
        """
class BurstHeader:
    """
    The immutable header of a burst in air format 2.

    The constructor takes the fields, and refuses any that is out of range.
    `kernel.PacketTransmitter.header_for` gives a header that suits a link.
    """
    @staticmethod
    def from_bytes(data: bytes) -> BurstHeader | None:
        """
        Return the header in these 15 bytes, or None if they are no valid header.
        """
    def __eq__(self, arg0: object) -> bool:
        ...
    def __getstate__(self) -> dict:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, symbols: int, message_bytes: int, *, modulation: str = 'qpsk', coded: bool = True, length_class: int = 0, layers: int = 1, redundancy_version: int = 0, type: int = 0, source: int = 0, destination: int = 0, stream: int = 0, sequence: int = 0) -> None:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: dict) -> None:
        ...
    def replace(self, **kwargs) -> BurstHeader:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_bytes(self) -> bytes:
        """
        Return the header's 15 bytes, CRC included.
        """
    @property
    def coded(self) -> bool:
        """
        Whether the message has an LDPC code.
        """
    @property
    def destination(self) -> int:
        """
        The receiver's address, from 0 to 255, where 0 means anyone.
        """
    @property
    def layers(self) -> int:
        """
        The spatial layers, 1 or 2.
        """
    @property
    def length_class(self) -> int:
        """
        The header's size, from 0 to 3. It takes at least 144 cells, and each step doubles that.
        """
    @property
    def message_bytes(self) -> int:
        """
        The length of the message in bytes, without its CRC.
        """
    @property
    def modulation(self) -> str:
        """
        The message's modulation, such as '16qam'.
        """
    @property
    def redundancy_version(self) -> int:
        """
        The LDPC code's redundancy version, from 0 to 3.
        """
    @property
    def sequence(self) -> int:
        """
        The sequence number of the first packet, below 2²⁰.
        """
    @property
    def source(self) -> int:
        """
        The sender's address, from 0 to 255.
        """
    @property
    def stream(self) -> int:
        """
        A number from 0 to 65,535 that tells one run of sequence numbers from another.
        """
    @property
    def symbols(self) -> int:
        """
        The multicarrier symbols that follow the header.
        """
    @property
    def type(self) -> int:
        """
        How the message is laid out, from 0 to 7. A message of type 0 holds packets.
        """
class Path:
    """
    One steady ray, which adds gain · exp(j2πν(t − τ)) · s(t − τ) to the received signal.

    A tuple (gain, delay_samples, doppler_hz) serves wherever a Path does.
    """
    def __getstate__(self) -> tuple:
        ...
    @typing.overload
    def __init__(self, gain: complex = 1.0, delay_samples: float = 0.0, doppler_hz: float = 0.0) -> None:
        ...
    @typing.overload
    def __init__(self, fields: tuple) -> None:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    @property
    def delay_samples(self) -> float:
        """
        The delay τ in samples, which may be fractional.
        """
    @property
    def doppler_hz(self) -> float:
        """
        The Doppler shift ν in Hz.
        """
    @property
    def gain(self) -> complex:
        """
        The complex amplitude gain.
        """
class ChannelState:
    """
    The channel over one frame, without the windows: what estimators give and detectors take.

    At sample t of symbol n, subcarrier m is multiplied by Σ φ_p(t) · H_p[n, m], where the φ_p are
    orthogonal polynomials and φ_0 is 1. So H_0 is the one-tap response, and the other terms are the
    inter-carrier interference. The constructor gives a channel of zeros.

    Example:

        >>> frame = otfs.preset_frame("paper")
        >>> channel = otfs.ChannelState.from_paths(frame, [(1.0, 2, 3 * frame.doppler_bin_hz)])
        >>> divmod(int(abs(channel.delay_doppler()).argmax()), frame.delay_bins)
        (3, 2)
    """
    @staticmethod
    def from_delay_doppler(frame: FrameFormat, response: numpy.typing.ArrayLike, noise_variance: float = 0.0, error_variance: float = 0.0) -> ChannelState:
        """
        Return the channel whose `delay_doppler()` is this (N, M) array, by way of `from_response`.
        """
    @staticmethod
    def from_paths(frame: FrameFormat, paths: typing.Sequence[Path | tuple[complex, float, float]], noise_variance: float = 0.0, start_sample: float = 0.0) -> ChannelState:
        """
        Return the channel of a list of `Path` objects, whose delays must lie within the prefix.

        - `noise_variance`: N0.
        - `start_sample`: The time of the frame's first sample, in samples.
        """
    @staticmethod
    def from_response(frame: FrameFormat, response: numpy.typing.ArrayLike, noise_variance: float = 0.0, error_variance: float = 0.0) -> ChannelState:
        """
        Return the channel with the TF response H[n, m], of shape (N, M).

        The inter-carrier interference is inferred from how H changes from symbol to symbol, assuming
        Doppler within ±(k_max + ½) bins. An array of shape (channel_terms, N, M) gives all the terms
        instead.
        """
    @staticmethod
    def from_stream(frame: FrameFormat, values: numpy.typing.ArrayLike) -> ChannelState:
        """
        Return the channel in one frame of a channel port: `frame.channel_len` complex values.
        """
    def __getstate__(self) -> tuple:
        ...
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    def delay_doppler(self) -> numpy.ndarray:
        """
        Return the response h[k, l] with shape (N, M), without the windows.

        Negative Doppler is in the last rows. With ideal pulses, the received grid is the circular
        convolution of this with the sent one.
        """
    def matrix(self, tx_window: Window | None = None, rx_window: Window | None = None, *, domain: str = 'delay-doppler', sparse: bool = False, floor_db: float = -100.0) -> typing.Any:
        """
        Return the NM × NM matrix H with received.ravel() = H @ sent.ravel(), windows included.

        Grids are flattened row after row, so cell (k, l) is at k·M + l. A window left as None is
        rectangular.

        - `domain`: 'delay-doppler', 'time-frequency', or 'delay-time', which is the unitary inverse DFT
          of each row of the TF grid.
        - `sparse`: Whether to give a `scipy.sparse.csr_array`. A grid may then have 32,768 cells, and
          otherwise 8,192.
        - `floor_db`: A sparse matrix leaves out the entries below this level, in dB relative to the
          largest of their column.
        """
    def to_stream(self) -> numpy.ndarray:
        """
        Return one frame of a channel port, with shape (channel_len,).

        It holds the terms in order, and then noise_variance + j·error_variance.
        """
    @property
    def error_variance(self) -> float:
        """
        The mean power of what the terms get wrong. Detectors add it to N0.
        """
    @error_variance.setter
    def error_variance(self, arg0: float) -> None:
        ...
    @property
    def frame(self) -> FrameFormat:
        """
        The `FrameFormat`.
        """
    @property
    def noise_variance(self) -> float:
        """
        N0: the variance of the noise in each sample and in each cell, as a linear power.
        """
    @noise_variance.setter
    def noise_variance(self, arg0: float) -> None:
        ...
    @property
    def terms(self) -> numpy.ndarray:
        """
        H_p[n, m] as a writable complex array of shape (channel_terms, N, M).
        """
class Tap:
    """
    One path of a `ChannelModel`: a steady ray, or a Rayleigh tap with the Jakes Doppler spectrum.

    Like the other parts of a model it is immutable, and its constructor takes its fields.
    """
    __match_args__: typing.ClassVar[tuple] = ('gain',
    'delay_samples',
    'doppler_hz',
    'fading', 'delay_s')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, gain: complex = (1+0j), delay_samples: float = 0.0, doppler_hz: float = 0.0, fading: bool = False, delay_s: float = 0.0) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def delay_s(self) -> float:
        """
        A further delay in seconds, for a model that suits any sample rate.
        """
    @property
    def delay_samples(self) -> float:
        """
        The delay in samples, which may be fractional.
        """
    @property
    def doppler_hz(self) -> float:
        """
        The Doppler shift in Hz, or a fading tap's largest shift.
        """
    @property
    def fading(self) -> bool:
        """
        Whether the tap fades.
        """
    @property
    def gain(self) -> complex:
        """
        The complex amplitude gain, or a fading tap's RMS gain.
        """
class RandomPaths:
    """
    A rule for drawing rays afresh for each frame. `channels.random_paths` makes a model of one.
    """
    __match_args__: typing.ClassVar[tuple] = ('count',
    'max_delay_bins',
    'max_doppler_bins',
    'power_decay', 'consecutive_delays')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, count: int = 5, max_delay_bins: int | None = None, max_doppler_bins: float | None = None, power_decay: float = 0.1, consecutive_delays: bool = False) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def consecutive_delays(self) -> bool:
        """
        Whether ray i lies at delay bin i, in place of a random one.
        """
    @property
    def count(self) -> int:
        """
        The number of rays.
        """
    @property
    def max_delay_bins(self) -> int | None:
        """
        The largest delay in bins, or None for the frame's l_max.
        """
    @property
    def max_doppler_bins(self) -> float | None:
        """
        The largest Doppler either way in bins, or None for the frame's k_max + ½.
        """
    @property
    def power_decay(self) -> float:
        """
        A ray at delay bin l has a mean power in proportion to exp(−power_decay · l).
        """
class Train:
    """
    The high-speed train of 3GPP TS 36.141 B.3: one steady ray whose Doppler swings as the train
    passes each base station.

    The defaults are scenario 1. `channels.high_speed_train` makes a model of one.
    """
    __match_args__: typing.ClassVar[tuple] = ('site_spacing_m',
    'track_distance_m',
    'speed_kmh',
    'max_doppler_hz', 'start_s')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, site_spacing_m: float = 1000.0, track_distance_m: float = 50.0, speed_kmh: float = 350.0, max_doppler_hz: float = 1340.0, start_s: float | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def max_doppler_hz(self) -> float:
        """
        The Doppler shift of a ray met head on, in Hz.
        """
    @property
    def site_spacing_m(self) -> float:
        """
        The distance between base stations in metres.
        """
    @property
    def speed_kmh(self) -> float:
        """
        The train's speed in km/h.
        """
    @property
    def start_s(self) -> float | None:
        """
        The time since the train was halfway between stations, or None to let the seed pick it.
        """
    @property
    def track_distance_m(self) -> float:
        """
        The distance from a base station to the track in metres.
        """
class Stretch:
    """
    Wideband Doppler: a path's shift ν also compresses its time, by 1 + ν / carrier_hz.

    `channels.stretched` adds it to a model.
    """
    __match_args__: typing.ClassVar[tuple] = ('carrier_hz',
    'common_doppler_hz', 'period_s')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, carrier_hz: float = 12000.0, common_doppler_hz: float = 0.0, period_s: float | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def carrier_hz(self) -> float:
        """
        The carrier frequency in Hz.
        """
    @property
    def common_doppler_hz(self) -> float:
        """
        A shift in Hz that adds to every path's.
        """
    @property
    def period_s(self) -> float | None:
        """
        The period in seconds with which each path's own Doppler swings, or None if it is steady.
        """
class SatellitePass:
    """
    A satellite in a circular orbit, whose changing range shifts and stretches every path alike.

    Times are in seconds from the highest point of the pass. The Earth does not turn.
    `channels.satellite_pass` adds a pass to a model.
    """
    __match_args__: typing.ClassVar[tuple] = ('altitude_km',
    'carrier_hz',
    'peak_elevation_deg',
    'lowest_elevation_deg', 'start_s')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, altitude_km: float = 600.0, carrier_hz: float = 2000000000.0, peak_elevation_deg: float = 90.0, lowest_elevation_deg: float = 10.0, start_s: float | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def delay_s(self, time_s: float) -> float:
        """
        Return the one-way delay at this time, in seconds.
        """
    def doppler_hz(self, time_s: float) -> float:
        """
        Return the carrier's Doppler shift at this time, in Hz. It is positive while approaching.
        """
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def time_at_s(self, elevation_deg: float) -> float:
        """
        Return the time, at most 0, at which it rises through this elevation. It sets at minus that.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def altitude_km(self) -> float:
        """
        The height of the orbit in km, from 100 to 50,000.
        """
    @property
    def carrier_hz(self) -> float:
        """
        The carrier frequency in Hz.
        """
    @property
    def duration_s(self) -> float:
        """
        The time above the lowest elevation, in seconds.
        """
    @property
    def lowest_elevation_deg(self) -> float:
        """
        The elevation at which the pass begins and ends, in degrees.
        """
    @property
    def peak_elevation_deg(self) -> float:
        """
        The elevation at the highest point, in degrees.
        """
    @property
    def start_s(self) -> float | None:
        """
        The time of the first sample, or None to let the seed pick one within the pass.
        """
class ChannelModel:
    """
    An immutable description of a channel. A seed picks one realisation of it.

    The channel is the sum of its taps, random paths, train and replayed impulse response, and needs
    at least one of them. The constructor takes the fields, and the functions of `channels` make the
    usual models.

    - `largest_tap_count`: The limit on the number of taps, which is 1,024.

    Example:

        >>> model = otfs.ChannelModel([otfs.Tap(1.0), otfs.Tap(0.5, delay_samples=3, doppler_hz=900)])
        >>> model.power_gain
        1.25
    """
    __match_args__: typing.ClassVar[tuple] = ('taps',
    'random_paths',
    'train',
    'bulk_delay_samples',
    'impulse_response',
    'replay_start_s',
    'stretch', 'satellite')
    largest_tap_count: typing.ClassVar[int] = 1024
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, taps: list[Tap] = [], random_paths: RandomPaths | None = None, train: Train | None = None, bulk_delay_samples: float | None = None, impulse_response: ImpulseResponse | None = None, replay_start_s: float | None = None, stretch: Stretch | None = None, satellite: SatellitePass | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def bulk_delay_samples(self) -> float | None:
        """
        A delay in samples that adds to every path's. None means 0, except that a channel which knows
        the frame then centres fractional delays in its range of 0 to `max_delay_bins`.
        """
    @property
    def impulse_response(self) -> ImpulseResponse | None:
        """
        The `ImpulseResponse` that is replayed in a loop, or None.
        """
    @property
    def power_gain(self) -> float:
        """
        The mean output power for an input of unit power, as a linear ratio.
        """
    @property
    def random_paths(self) -> RandomPaths | None:
        """
        The `RandomPaths` that are drawn for each frame, or None.
        """
    @property
    def replay_start_s(self) -> float | None:
        """
        The response's time at the first sample, in seconds. With None a stream starts at 0, and each
        simulated frame at a random time.
        """
    @property
    def satellite(self) -> SatellitePass | None:
        """
        The `SatellitePass` that acts on every path, or None.
        """
    @property
    def stretch(self) -> Stretch | None:
        """
        The `Stretch` that acts on every path, or None.
        """
    @property
    def taps(self) -> list[Tap]:
        """
        The list of `Tap` objects.
        """
    @property
    def train(self) -> Train | None:
        """
        The `Train`, or None.
        """
class Interferer:
    """
    Another transmitter, as the receiver hears it. `Impairments.interferers` holds a list of them.
    """
    __match_args__: typing.ClassVar[tuple] = ('kind',
    'amplitude',
    'frequency_hz',
    'bandwidth_hz',
    'period_s', 'duty')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, kind: str = 'noise', amplitude: float = 0.0, frequency_hz: float = 0.0, bandwidth_hz: float = 0.0, period_s: float = 0.01, duty: float = 1.0) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def amplitude(self) -> float:
        """
        The RMS amplitude while it is on, in the units of the samples.
        """
    @property
    def bandwidth_hz(self) -> float:
        """
        Its bandwidth in Hz. Noise with a bandwidth of 0 is white.
        """
    @property
    def duty(self) -> float:
        """
        The share of each period, from 0 to 1, for which it is on. The pulse falls at a random place.
        """
    @property
    def frequency_hz(self) -> float:
        """
        Its centre frequency in Hz, relative to the receiver's.
        """
    @property
    def kind(self) -> str:
        """
        One of 'fsk' (random bits, at a symbol rate of half the bandwidth), 'sweep' (a tone that crosses
        the bandwidth and returns in each period) or 'noise' (Gaussian, and flat over the bandwidth).
        """
    @property
    def period_s(self) -> float:
        """
        The period of the sweep and of the pulses, in seconds.
        """
class Impairments:
    """
    A radio's faults, and the interferers that it hears. The defaults are none.

    An `ImpairmentEmulator` applies them in this order: clock offset, amplifier, oscillator,
    interferers, IQ imbalance, DC offset and spur. The simulator and `AntennaChannel` put the
    amplifier at the transmitter, before the channel.
    """
    __match_args__: typing.ClassVar[tuple] = ('clock_offset_ppm',
    'carrier_offset_hz',
    'phase_noise_hz',
    'iq_gain_db',
    'iq_phase_deg',
    'dc_offset',
    'spur_amplitude',
    'spur_hz',
    'interferers',
    'amplifier_saturation',
    'amplifier_smoothness', 'amplifier_phase_deg')
    def __eq__(self, arg0: object) -> bool:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, clock_offset_ppm: float = 0.0, carrier_offset_hz: float = 0.0, phase_noise_hz: float = 0.0, iq_gain_db: float = 0.0, iq_phase_deg: float = 0.0, dc_offset: complex = 0j, spur_amplitude: float = 0.0, spur_hz: float = 0.0, interferers: list[Interferer] = [], amplifier_saturation: float = 0.0, amplifier_smoothness: float = 2.0, amplifier_phase_deg: float = 0.0) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    def __repr__(self) -> str:
        ...
    def replace(self, **kwargs) -> typing.Any:
        """
        Return a copy with the fields that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return every field by its name, with nested ones as dictionaries too.
        """
    @property
    def amplifier_phase_deg(self) -> float:
        """
        The phase shift that full saturation approaches, in degrees.
        """
    @property
    def amplifier_saturation(self) -> float:
        """
        The largest amplitude out of a Rapp amplifier with a small-signal gain of 1; 0 is linear.
        """
    @property
    def amplifier_smoothness(self) -> float:
        """
        Rapp's exponent p. A larger one sharpens the knee.
        """
    @property
    def carrier_offset_hz(self) -> float:
        """
        How far above the centre the signal appears, in Hz.
        """
    @property
    def clock_offset_ppm(self) -> float:
        """
        How much too fast the receiver samples, in parts per million.
        """
    @property
    def dc_offset(self) -> complex:
        """
        A complex constant that is added, in the units of the samples.
        """
    @property
    def interferers(self) -> list[Interferer]:
        """
        A list of up to 64 `Interferer` objects.
        """
    @property
    def iq_gain_db(self) -> float:
        """
        The gain of Q over that of I, in dB.
        """
    @property
    def iq_phase_deg(self) -> float:
        """
        The quadrature error φ in degrees: Q becomes Q·cos φ + I·sin φ.
        """
    @property
    def phase_noise_hz(self) -> float:
        """
        The full 3 dB linewidth of a free-running oscillator, in Hz.
        """
    @property
    def spur_amplitude(self) -> float:
        """
        The amplitude of a spurious tone, in the units of the samples.
        """
    @property
    def spur_hz(self) -> float:
        """
        The frequency of that tone, in Hz.
        """
class LdpcCode:
    """
    The sizes of one 5G NR LDPC transmission (3GPP TS 38.212).

    Give exactly two of `message_bits`, `code_rate` (such as '3/4') and `coded_bits`. The
    `modulation` sets the bit interleaver, and 'bpsk' has none. A long message is cut into code
    blocks, each with a CRC-24B; any check over the whole message is the caller's.

    Example:

        >>> code = otfs.LdpcCode(1000, "1/2")
        >>> message = np.random.default_rng(0).integers(0, 2, code.message_bits)
        >>> coded = otfs.kernel.LdpcEncoder().encode(code, message)
        >>> result = otfs.kernel.LdpcDecoder().decode(code, 8.0 * coded - 4)
        >>> print(coded.shape, result.ok, np.array_equal(result.message, message))
        (2000,) True True
    """
    def __getstate__(self) -> tuple:
        ...
    def __init__(self, message_bits: int | None = None, code_rate: str | None = None, modulation: str = 'bpsk', *, coded_bits: int | None = None) -> None:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    def with_redundancy_version(self, redundancy_version: int) -> LdpcCode:
        """
        Return the same code with another redundancy version, from 0 to 3.
        """
    @property
    def base_graph(self) -> int:
        """
        The standard's base graph, 1 or 2.
        """
    @property
    def block_bits(self) -> int:
        """
        The standard's K′: a code block's share of the message and its CRC, without filler bits.
        """
    @property
    def block_count(self) -> int:
        """
        The number of code blocks in a message.
        """
    @property
    def coded_bits(self) -> int:
        """
        The bits that are sent for a message.
        """
    @property
    def lifting_size(self) -> int:
        """
        The standard's lifting size Z, in bits.
        """
    @property
    def message_bits(self) -> int:
        """
        The bits in a message.
        """
    @property
    def modulation(self) -> str:
        """
        The modulation that the bit interleaver is made for.
        """
    @property
    def redundancy_version(self) -> int:
        """
        Where in the circular buffer the transmission starts, from 0 to 3.
        """
    @property
    def soft_buffer_len(self) -> int:
        """
        The number of values in a soft buffer: see `kernel.combine_soft_bits`.
        """
class Mode:
    """
    A modulation and a code rate: one entry of `MODES`, or a link's `mode`.
    """
    def __eq__(self, arg0: object) -> bool:
        ...
    def __getstate__(self) -> tuple:
        ...
    def __hash__(self) -> int:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    @property
    def bits_per_cell(self) -> float:
        """
        The message bits that each data cell carries, at most.
        """
    @property
    def code_rate(self) -> float:
        """
        The highest code rate, where 1 is uncoded. A message that leaves room gets a lower one.
        """
    @property
    def least_snr_db(self) -> float | None:
        """
        The link's SNR in dB from which this mode gives the most goodput, on the `mobile` preset in fast
        EVA fading. It is None for a mode that is not one of `MODES`.
        """
    @property
    def modulation(self) -> str:
        """
        The modulation, such as '16qam'.
        """
class Window:
    """
    A time-frequency window U[n, m] for either side of the link, scaled so that the mean |U|² is 1.

    With only a frame it is rectangular. Otherwise give `values`, of shape (N, M), or the factors
    `time`, of shape (N,), and `frequency`, of shape (M,). Subcarriers are in FFT order, and a
    factor left out is all ones. `windows` has the usual designs.
    """
    def __getstate__(self) -> numpy.ndarray:
        ...
    def __init__(self, frame: FrameFormat, values: numpy.typing.ArrayLike | None = None, *, time: numpy.typing.ArrayLike | None = None, frequency: numpy.typing.ArrayLike | None = None) -> None:
        ...
    def __setstate__(self, arg0: numpy.typing.ArrayLike) -> None:
        ...
    @property
    def values(self) -> numpy.ndarray:
        """
        A complex copy of U[n, m], with shape (N, M).
        """
class LinkConfig:
    """
    The validated, immutable description of a packet link.

    Its `frame` needs a pilot and rectangular pulses. A lattice of pilots selects air format 2, and
    any other pilot air format 1. `preset` gives the usual links.

    Both ends must agree on the frame, and on these:

    - `tx_window`: The window on the TF grid; rectangular unless set.
    - `preamble_repeats`: Periods of the chirp; more survive deeper fades. It is from 3 to 16.
    - `spreading`: Air format 2: without the spreading over delay and Doppler, the same link is OFDM.

    Only the transmitter needs these:

    - `modulation`: The constellation of the payload. It is one of 'bpsk',
    'qpsk',
    '16qam',
    '64qam', '256qam'.
    - `code_rate`: The rate of the LDPC code. It is one of 'none', '1/2', '2/3', '3/4', '5/6'.
    - `backoff_db`: Mean power below full scale; more if the pilot's peak needs it. It is from 0 to 60.
    - `mcs`: Air format 2: a step of the ladder of modes, in place of modulation and code_rate. It is from 0 to 63.
    - `max_burst_s`: Air format 2: the longest burst; unless set, 274 symbols, or fewer on a wide band. It is from 0 to 10000.
    - `layers`: Air format 2: streams sent at once, each from an antenna of its own. It is from 1 to 2.
    - `transmit_antennas`: Air format 2: one for each layer unless set; two send a single layer with diversity. It is from 1 to 2.

    Only the receiver needs these:

    - `rx_window`: The window on the received TF grid; rectangular unless set.
    - `estimator`: How the channel is estimated from the pilot. It is one of 'subspace', 'threshold'.
    - `detector`: Auto works harder only on frames that fail. It is one of 'auto',
    'mmse',
    'ep',
    'spa',
    'mp', 'mrc'.
    - `reestimations`: Most subspace fits to the decoder's output, on a frame that fails. It is from 0 to 16.
    - `max_carrier_offset_hz`: The largest offset sought; 4 subcarriers unless set, at most 1/16 of the sample rate.
    - `conditioning`: Remove pulses, narrow signals, neighbours and the IQ image, and mend what they damage.
    - `antennas`: Receive antennas, which are combined. It is from 1 to 4.

    Example:

        >>> link = otfs.preset("vehicular").replace(modulation="16qam", code_rate="3/4")
        >>> link.air_format, link.sample_rate_hz, link.frame_count(500)
        (1, 1920000.0, 1)
    """
    @staticmethod
    def from_dict(values: dict) -> LinkConfig:
        """
        Return the link that a dictionary from `to_dict` describes.
        """
    def __eq__(self, arg0: object) -> bool:
        ...
    def __getstate__(self) -> dict:
        ...
    def __hash__(self) -> int:
        ...
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', code_rate: str = '1/2', *, tx_window: Window | None = None, preamble_repeats: int = 4, backoff_db: float = 12.0, rx_window: Window | None = None, estimator: str = 'subspace', detector: str = 'auto', reestimations: int = 2, max_carrier_offset_hz: float | None = None, conditioning: bool = True, mcs: int | None = None, max_burst_s: float | None = None, spreading: bool = True, antennas: int = 1, layers: int = 1, transmit_antennas: int | None = None) -> None:
        ...
    def __repr__(self) -> str:
        ...
    def __setstate__(self, arg0: dict) -> None:
        ...
    def burst_len(self, payload_bytes: int) -> int:
        """
        Return the samples that a packet of this many bytes takes alone, with preamble and tail.
        """
    def frame_count(self, payload_bytes: int) -> int:
        """
        Return the frames that a packet of this many bytes takes when it is sent alone.
        """
    def payload_capacity(self, frame_count: int = 1) -> int:
        """
        Return the longest payload in bytes that one burst of so many frames carries, or 0 if none.
        """
    def replace(self, **kwargs) -> LinkConfig:
        """
        Return a copy with the arguments that are given as keywords changed.
        """
    def to_dict(self) -> dict:
        """
        Return plain values, fit for YAML or JSON, from which `from_dict` makes this link again.
        """
    @property
    def air_format(self) -> int:
        """
        The air format: 2 with a lattice of pilots, and otherwise 1.
        """
    @property
    def antennas(self) -> int:
        """
        Receive antennas, which are combined. It is from 1 to 4.
        """
    @property
    def backoff_db(self) -> float:
        """
        Mean power below full scale; more if the pilot's peak needs it. It is from 0 to 60.
        """
    @property
    def burst_power(self) -> float:
        """
        The mean of |sample|² over a burst with a random payload. The link's SNR refers to it.
        """
    @property
    def code_rate(self) -> str:
        """
        The rate of the LDPC code. It is one of 'none', '1/2', '2/3', '3/4', '5/6'.
        """
    @property
    def conditioning(self) -> bool:
        """
        Remove pulses, narrow signals, neighbours and the IQ image, and mend what they damage.
        """
    @property
    def detector(self) -> str:
        """
        Auto works harder only on frames that fail. It is one of 'auto',
    'mmse',
    'ep',
    'spa',
    'mp', 'mrc'.
        """
    @property
    def estimator(self) -> str:
        """
        How the channel is estimated from the pilot. It is one of 'subspace', 'threshold'.
        """
    @property
    def frame(self) -> FrameFormat:
        """
        The `FrameFormat`.
        """
    @property
    def layers(self) -> int:
        """
        Air format 2: streams sent at once, each from an antenna of its own. It is from 1 to 2.
        """
    @property
    def max_burst_s(self) -> float:
        """
        Air format 2: the longest burst; unless set, 274 symbols, or fewer on a wide band. It is from 0 to 10000.
        """
    @property
    def max_carrier_offset_hz(self) -> float:
        """
        The largest offset sought; 4 subcarriers unless set, at most 1/16 of the sample rate.
        """
    @property
    def mcs(self) -> int | None:
        """
        Air format 2: a step of the ladder of modes, in place of modulation and code_rate. It is from 0 to 63.
        """
    @property
    def mode(self) -> Mode:
        """
        The `Mode` that the transmitter sends.
        """
    @property
    def modulation(self) -> str:
        """
        The constellation of the payload. It is one of 'bpsk',
    'qpsk',
    '16qam',
    '64qam', '256qam'.
        """
    @property
    def preamble_len(self) -> int:
        """
        The samples in a burst's preamble.
        """
    @property
    def preamble_repeats(self) -> int:
        """
        Periods of the chirp; more survive deeper fades. It is from 3 to 16.
        """
    @property
    def reestimations(self) -> int:
        """
        Most subspace fits to the decoder's output, on a frame that fails. It is from 0 to 16.
        """
    @property
    def rx_window(self) -> Window:
        """
        The window on the received TF grid; rectangular unless set.
        """
    @property
    def sample_rate_hz(self) -> float:
        """
        The frame's sample rate in Hz.
        """
    @property
    def spreading(self) -> bool:
        """
        Air format 2: without the spreading over delay and Doppler, the same link is OFDM.
        """
    @property
    def tail_len(self) -> int:
        """
        The samples of zero that end a burst.
        """
    @property
    def transmit_antennas(self) -> int:
        """
        Air format 2: one for each layer unless set; two send a single layer with diversity. It is from 1 to 2.
        """
    @property
    def tx_window(self) -> Window:
        """
        The window on the TF grid; rectangular unless set.
        """
class burst_framer(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns frames into tagged bursts for a radio, with I and Q within ±1.

    The input takes frames of `frame.frame_len` complex samples from `multicarrier_modulator`. Each
    burst has a preamble, `frames_per_burst` frames and a trailer that numbers them, and is tagged
    with `tx_sob`, `tx_eob` and its length. Frames left over at the end are dropped.

    - `oversampling`: The samples sent for each sample in. Above 1 it needs the prefix 'cp'.
    - `backoff_db`: The mean power below full scale, in dB.
    - `lead_in_samples`, `gap_samples`: The zeros before and after each burst.
    - `length_tag`: The key of the length tag, or an empty string for none.
    """
    def __init__(self, frame: FrameFormat, frames_per_burst: int = 8, *, oversampling: int = 1, backoff_db: float = 20.0, lead_in_samples: int = 0, gap_samples: int = 0, length_tag: str = 'packet_len') -> None:
        ...
    def burst_len(self) -> int:
        """
        Return the samples in a burst, zeros included.
        """
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return this run's `bursts`, and the `attenuated_bursts` that were sent lower so as not to clip.
        """
    def gain(self) -> float:
        """
        Return the factor that scales the samples. Noise of variance N0·gain² gives an SNR of 1 / N0.
        """
    def sample_rate_hz(self) -> float:
        """
        Return the output's sample rate in Hz.
        """
    def set_backoff_db(self, backoff_db: float) -> None:
        """
        Set the mean power in dB below full scale, from 0 to 100, from the next burst.
        """
class frame_synchronizer(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that finds the bursts of `burst_framer` in a radio's samples, and gives aligned frames.

    It removes each burst's delay, level, and carrier and clock offsets, and passes on whole bursts
    only. Each frame of `frame.frame_len` complex samples is tagged with its `frame_number`, modulo
    65,536.

    - `frame`, `frames_per_burst`, `oversampling`: These must be the sender's.
    - `tracking`: 'pilot' centres the channel in the frame's range. 'preamble' keeps a channel that
      was applied before `burst_framer` as it was. 'auto' chooses for each burst.
    - `tx_window`: The sender's `Window`, if it has one.
    - `max_carrier_offset_hz`: The largest offset sought, in Hz. None is 4 subcarrier spacings. The
      limit is 1/16 of the sample rate.
    - `conditioning`: Whether first to blank pulses, notch interferers and balance I and Q.
    - `antennas`: The number of inputs and of outputs, from 1 to 4.
    """
    def __init__(self, frame: FrameFormat, frames_per_burst: int = 8, *, oversampling: int = 1, tracking: str = 'auto', tx_window: Window | None = None, max_carrier_offset_hz: float | None = None, conditioning: bool = True, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return this run's counts as a dictionary.

        - `samples`, `bad_samples`: The samples in, and those that were NaN, infinite or above 1e9.
        - `preambles`: The preambles found. Once the stream has ended, each has given one of the
          `bursts` that were passed on, or one of the `dropped_bursts`.
        - `frames`, `missed_frames`: The frames passed on, and the frame numbers skipped between them.
        - `pulses`, `blanked_samples`, `notched_samples`: What the conditioning removed.
        """
    def last_burst(self) -> dict | None:
        """
        Return a dictionary of what was measured on the latest burst, or None before the first.

        - `sample_start`: The input sample at which its first frame began.
        - `snr_db`: 1 / N0 at the preamble, in dB.
        - `level_db`: The preamble's power relative to full scale, in dB.
        - `carrier_offset_hz`, `clock_offset_ppm`: The offsets that were removed. A positive clock
          offset means that the receiver samples too fast.
        """
    def sample_rate_hz(self) -> float:
        """
        Return the input's sample rate in Hz.
        """
    def set_tx_window(self, window: Window | None) -> None:
        """
        Set the sender's window, which is tagged on the output for the estimator and the detector.
        """
class pattern_source(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A source of endless frames of pseudo-random bits, one to a byte, that `pattern_checker` knows.

    Give the frame format and the modulation, or else `frame_bits`, the bits in each frame.
    """
    @typing.overload
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk') -> None:
        ...
    @typing.overload
    def __init__(self, frame_bits: int) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class pattern_checker(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that counts the errors in the bits of `pattern_source`, with no wire between the ends.

    The input takes the received bits, one to a byte. The block follows `frame_number` tags, and so
    stays aligned after lost bursts. Two optional float outputs give the bit and frame error rates
    once a frame, over the last `history_frames` frames, or over all of them if that is 0.
    """
    @typing.overload
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', history_frames: int = 0) -> None:
        ...
    @typing.overload
    def __init__(self, frame_bits: int, history_frames: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return this run's `frames`, `frame_errors`, `bits` and `bit_errors` as a dictionary.

        Its `missed_frames` were lost with their bursts, and are in none of the other counts.
        """
    def reset(self) -> None:
        """
        Clear the counts and the history.
        """
class _tunable_channel(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_model(self, model: ChannelModel) -> None:
        """
        Change the `ChannelModel` while running, with no jump in phase.
        """
    def set_snr_db(self, snr_db: float) -> None:
        """
        Change the SNR in dB while running. Infinity turns the noise off.
        """
class channel_emulator(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that applies multipath, Doppler and noise to any stream of complex samples.

    The noise power in each sample is `signal_power` divided by the SNR. For a packet link, give its
    `burst_power`. Tags keep their places, and the last echoes follow the end of the input. Each run
    starts the seed's realisation from time 0.
    """
    def __init__(self, model: ChannelModel, sample_rate_hz: float, snr_db: float = ..., signal_power: float = 1.0, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_signal_power(self, signal_power: float) -> None:
        """
        Change the mean |sample|² that the SNR refers to.
        """
class radio_impairments(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that applies a radio's `Impairments` to any stream of complex samples.
    """
    def __init__(self, impairments: Impairments, sample_rate_hz: float, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_impairments(self, impairments: Impairments) -> None:
        """
        Change the `Impairments` while running, with no jump in phase or time.
        """
class frame_channel(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that applies a channel to whole frames, and tells what it did. N0 is 1 / SNR.

    Input 0 and output 0 carry `frame.frame_len` complex samples a frame, or with ideal pulses the
    N·M cells of a TF grid. The optional output 1 gives the true channel, in `frame.channel_len`
    values a frame.
    """
    def __init__(self, frame: FrameFormat, model: ChannelModel, snr_db: float = ..., seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class channel_source(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A source of each frame's true channel, for `driven_channel` and a TX window that needs it first.

    It gives `frame.channel_len` complex values a frame: the channel output of a `frame_channel`
    with the same arguments.
    """
    def __init__(self, frame: FrameFormat, model: ChannelModel, snr_db: float = ..., seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class driven_channel(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that passes each frame through the channel on its second input, with that one's noise.

    Input 0 and the output carry `frame.frame_len` complex samples a frame, or with ideal pulses the
    N·M cells of a TF grid. Input 1 takes `frame.channel_len` values a frame.
    """
    def __init__(self, frame: FrameFormat, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class ldpc_encoder(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns each `code.message_bits` bits into `code.coded_bits`, one to a byte.
    """
    def __init__(self, code: LdpcCode) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class ldpc_decoder(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that decodes an `LdpcCode`. A message that fails still comes out, as the best guess.

    The input takes `code.coded_bits` floats ln(P(1) / P(0)) a message, and output 0 gives
    `code.message_bits` bytes of 0 or 1. The optional output 1 gives a byte for each message, which
    is 1 if it was decoded. The optional output 2 gives the soft coded bits after decoding.
    """
    def __init__(self, code: LdpcCode, max_iterations: int = 25) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return this run's `messages`, and the `failures` among them, as a dictionary.
        """
    def set_max_iterations(self, max_iterations: int) -> None:
        """
        Set the most iterations for each code block, from the next message.
        """
class frame_mapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that places bits on the delay-Doppler grid, with the frame's pilot and guard.

    For each frame it takes `data_cell_count` times `bits_per_symbol` bits, one to a byte, and gives
    N·M complex cells, with cell (k, l) at k·M + l. With `scramble`, the bits are first scrambled by
    a sequence that starts again in each frame.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class frame_demapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that reads the bits from equalised grids: the inverse of `frame_mapper`.

    Input 0 takes N·M complex cells a frame. The optional input 1 takes one float a frame, their
    error variance, in place of `variance`. Output 0 gives the bits, and the optional output 1 the
    data symbols.

    - `bit_format`: 'hard' gives bytes of 0 or 1, and 'soft' gives floats ln(P(1) / P(0)). 'fec'
      gives those divided by 4 and clipped to ±2, as gr-fec's decoders expect.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', variance: float = 0.1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_variance(self, variance: float) -> None:
        """
        Set the cells' error variance, relative to a symbol's unit energy, from the next frame.
        """
class isfft_modulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns delay-Doppler grids into TF grids, of N·M complex cells each. It is unitary.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class sfft_demodulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns TF grids into delay-Doppler grids, of N·M complex cells each. It is unitary.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class multicarrier_modulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns each TF grid of N·M cells into `frame.frame_len` samples, prefixes included.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class multicarrier_demodulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns each `frame.frame_len` samples into a TF grid of N·M cells.

    It does not synchronise, so the stream must start at a frame's first sample.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class tf_window(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that multiplies each TF grid of N·M cells by a `Window`. None is rectangular.

    `side` is 'tx' or 'rx'. The block tags its first frame, and each change, with `tx_window` or
    `rx_window`, which estimators and detectors follow.
    """
    def __init__(self, frame: FrameFormat, window: Window | None = None, side: str = 'tx') -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_window(self, window: Window | None) -> None:
        """
        Change the `Window` from the next frame. None is rectangular.
        """
class optimal_tx_window(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that multiplies each TF grid by the TX window that minimises the MMSE detector's error.

    Input 0 and output 0 carry N·M complex cells a frame, and the optional output 1 gives |U|².
    Until the block knows a channel, the window is rectangular.

    - `csi`: 'perfect' takes each frame's channel from input 1. The other two take the messages of
      `csi_feedback` on the port `csi`: 'delayed' waits for the report on the frame `delay_frames`
      before, so that runs repeat exactly, and 'latest' uses the newest without waiting.
    """
    def __init__(self, frame: FrameFormat, csi: str = 'perfect', delay_frames: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class csi_feedback(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that sends each frame's channel back to `optimal_tx_window`, since streams cannot loop.

    It takes `frame.channel_len` complex values a frame, and gives them as a PDU on the port `csi`.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class _window_follower(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_windows(self, tx: Window | None = None, rx: Window | None = None) -> None:
        """
        Set the TX and RX `Window` to assume where no window block's tags arrive. None is rectangular.
        """
class channel_estimator(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that estimates each frame's channel from its pilot.

    For each of the `antennas`, an input takes the received delay-Doppler grid of N·M complex cells,
    after the RX window, and an output gives `frame.channel_len` values.

    - `noise_variance`: N0, or None to estimate it in each frame.
    - `threshold`: The threshold estimator's, in units of √N0.
    - `method`: The estimator, by name.
      - 'threshold' is the paper's, for an impulse pilot.
      - 'subspace' is LMMSE on Slepian bases.
    """
    def __init__(self, frame: FrameFormat, method: str = 'subspace', noise_variance: float | None = None, threshold: float = 3.0, *, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_method(self, method: str, threshold: float = 3.0) -> None:
        """
        Change the estimator and its threshold, from the next frame.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        """
        Set N0, or give None to estimate it in each frame.
        """
class mmse_equalizer(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that equalises received delay-Doppler grids by MMSE, scaled to unit gain.

    The inputs take a grid of N·M complex cells for each of the `antennas`, and then a channel of
    `frame.channel_len` values for each. Output 0 gives the equalised grid, and the optional output
    1 its error variance, once a frame, for `frame_demapper`. With `one_tap`, the inter-carrier
    interference counts as noise.
    """
    def __init__(self, frame: FrameFormat, one_tap: bool = False, *, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class detector(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that detects the bits in received delay-Doppler grids.

    The inputs take a grid of N·M complex cells for each of the `antennas`, and then a channel of
    `frame.channel_len` values for each. Only MMSE and EP take several antennas. Output 0 gives the
    bits, and the optional output 1 the estimates of the data symbols.

    - `modulation`, `scramble`, `bit_format`: These are as for `frame_demapper`.
    - `method`: The detector, by name.
      - 'mmse' is one linear step.
      - 'ep' is expectation propagation.
      - 'spa' is sum-product.
      - 'mp' is message passing.
      - 'mrc' is maximal-ratio combining.
    - `iterations`: The most passes of an iterative detector. Here and below, 0 takes the method's own
      default, and a method ignores an option that it has no use for.
    - `damping`: The weight of each new message, above 0 and up to 1.
    - `taps`: How many of the strongest delay-Doppler taps a sparse detector keeps. The rest count as
      noise.
    - `one_tap`: Whether to count the inter-carrier interference as noise, which is much cheaper.
    """
    def __init__(self, frame: FrameFormat, method: str = 'ep', modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', *, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_method(self, method: str, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        """
        Change the detector and its options, from the next frame.
        """
class joint_detector(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that estimates the channel and detects the bits, improving each from the other.

    An input for each of the `antennas` takes received delay-Doppler grids of N·M complex cells.
    Outputs 0 and 1 are those of `detector`, and the optional output 2 gives the first antenna's
    final channel.

    - `reestimations`: How often to estimate again from the soft decisions.
    - `noise_variance`: N0, or None to estimate it in each frame.

    The other arguments are those of `detector`.
    """
    def __init__(self, frame: FrameFormat, method: str = 'ep', modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', *, reestimations: int = 1, noise_variance: float | None = None, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_method(self, method: str, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        """
        Change the detector and its options, from the next frame.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        """
        Set N0, or give None to estimate it in each frame.
        """
class matched_filter_bound(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A reference block that detects each symbol with all the others known and cancelled.

    Its inputs take the received delay-Doppler grid, the channel, and the grid that was sent. Its
    outputs and arguments are those of `detector`.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard') -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class error_counter(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that compares the bits sent, on input 0, with the bits received, on input 1.

    Give the frame format and the modulation, or else `frame_bits`, the bits in each frame. Two
    optional float outputs give the bit and frame error rates once a frame, over the last
    `history_frames` frames, or over all of them if that is 0.
    """
    @typing.overload
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', history_frames: int = 0) -> None:
        ...
    @typing.overload
    def __init__(self, frame_bits: int, history_frames: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return this run's `frames`, `frame_errors`, `bits` and `bit_errors` as a dictionary.
        """
    def reset(self) -> None:
        """
        Clear the counts and the history.
        """
class delay_doppler_view(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns each channel into a map of |h_w[k, l]|² in dB, windows included.

    The map has N rows, from the most negative Doppler up, and `delay_bins` columns, by default
    l_max + 1. A unit path on a bin reads 0 dB, and values stop at `floor_db`. It leaves as floats
    on the optional output, and as a PDU on the port `map` for `qtgui.heat_map`.
    """
    def __init__(self, frame: FrameFormat, delay_bins: int | None = None, floor_db: float = -60.0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class transmitter(gnuradio.gr.gr_python.sync_block, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that turns packets into tagged bursts of complex samples, with I and Q within ±1.

    The port `pdus` takes PDUs of 1 to 65,535 bytes, with the optional metadata `more` and
    `tx_time`, and in air format 2 `stream` and `flush`. There is an output for each transmit
    antenna, and the port `sent` reports each packet as it ends. The stream ends when the queue is
    empty, once `finish` has been called or the feeding block is done.

    - `gap_samples`, `lead_in_samples`: The zeros after and before each burst, inside its tags.
    - `continuous`: Whether to send zeros while idle, with no `tx_sob`, `tx_eob` or `tx_time` tags.
    - `length_tag`: The key of the length tag, or an empty string for none.
    - `start_time_s`: The `tx_time` of the first burst, in seconds on the radio's clock.
    - `queue_bytes`: The limit on waiting packets, each counted as its length plus 64.
    - `timed_idle_s`: The pause between a timed burst and one that follows it, in seconds.

    Example:

        >>> from gnuradio import gr
        >>> link, top = otfs.preset("mobile"), gr.top_block()
        >>> tx, rx = otfs.transmitter(link), otfs.receiver(link)
        >>> eva = otfs.channels.profile("EVA", doppler_hz=1853)
        >>> air = otfs.channel_emulator(eva, link.sample_rate_hz, 20, link.burst_power)
        >>> top.connect(tx, air, rx)
        >>> top.start()
        >>> tx.send(bytes(1000))
        True
        >>> tx.finish()
        >>> top.wait()
        >>> rx.counters()["payload_bytes"]
        1000
    """
    def __init__(self, link: LinkConfig, *, gap_samples: int = 0, continuous: bool = False, length_tag: str = 'packet_len', start_time_s: float | None = None, queue_bytes: int = 16777216, lead_in_samples: int = 0, timed_idle_s: float = 2e-05) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return the counts so far as a dictionary.

        - `packets`, `payload_bytes`, `samples`: What has left the block.
        - `queued`: The packets that are waiting now.
        - `dropped`: The PDUs that found the queue full.
        - `malformed`: The messages that were no PDU of 1 to 65,535 bytes, or had unusable metadata.
        """
    def finish(self) -> None:
        """
        End the stream once the queue is empty.
        """
    def send(self, payload: typing_extensions.Buffer, more: bool = False, timeout_s: float | None = None) -> bool:
        """
        Queue a packet, waiting up to `timeout_s` seconds for room. Return False if there was none.
        """
    def set_gap_samples(self, gap_samples: int) -> None:
        """
        Change the number of zeros after each burst, from the next burst.
        """
    def set_link(self, link: LinkConfig) -> None:
        """
        Change the `LinkConfig` from the next burst. The transmit antennas must stay the same.
        """
class receiver(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that finds and decodes bursts in complex samples at any scale.

    It has an input for each of the link's antennas. An `rx_time` tag sets its clock, and one that
    jumps marks a gap. The port `pdus` gives each packet that passed its CRC, in order, with the
    metadata of `kernel.PacketReceiver` and `rx_time`. The optional ports `symbols` and `channel`
    give data to plot, and `reports` tells what became of every burst.

    - `threads`: How many decode. 0 chooses by the link.
    - `monitor_period_s`: The least time in the stream between PDUs on `symbols` and `channel`.
    - `hard_bits`: Whether a report's bytes are the first attempt's decisions on the coded bits.
    - `live`: Whether the samples come from a radio, which cannot wait. A receiver that falls behind
      then leaves out attempts, and at worst whole bursts, and counts both. Leave it off for files.
    """
    def __init__(self, link: LinkConfig, threads: int = 0, *, monitor_period_s: float = 0.0, hard_bits: bool = False, live: bool = False) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def counters(self) -> dict:
        """
        Return the counts so far as a dictionary, with the keys of `kernel.PacketReceiver.counters`.
        """
    def dropped_monitor_messages(self) -> int:
        """
        Return how many messages on the optional ports a subscriber was too slow to take.
        """
    def set_monitor_period_s(self, period_s: float) -> None:
        """
        Set the least time in the stream, in seconds, between PDUs on `symbols` and `channel`.
        """
    def threads(self) -> int:
        """
        Return the number of threads that decode.
        """
class OfdmFormat:
    """
    The OFDM baseline for a `FrameFormat`: the same TF grid, prefix and Eb/N0, with scattered
    pilots.

    An argument left as None is chosen from k_max and l_max. A frame with no pilot has none here
    either, and one with a lattice keeps it unless an argument is given.

    - `symbol_spacing`, `subcarrier_spacing`: The largest distance between pilots along each axis.
    - `boost_db`: A pilot's energy over a data cell's, in dB.
    """
    def __init__(self, frame: FrameFormat, symbol_spacing: int | None = None, subcarrier_spacing: int | None = None, boost_db: float | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    @property
    def data_amplitude(self) -> float:
        """
        The factor that scales unit-energy data symbols, to give the Eb/N0 of the OTFS frame.
        """
    @property
    def data_cell_count(self) -> int:
        """
        The number of TF cells that hold data.
        """
    @property
    def data_cells(self) -> numpy.ndarray:
        """
        The TF cell n·M + m of each data symbol, with shape (data_cell_count,).
        """
    @property
    def frame(self) -> FrameFormat:
        """
        The `FrameFormat`.
        """
    @property
    def pilot_grid(self) -> numpy.ndarray:
        """
        The complex TF grid of the pilots alone, with shape (N, M).
        """
class ofdm_mapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that places bits and the scattered pilots of an `OfdmFormat` on the TF grid.

    For each frame it takes `data_cell_count` times `bits_per_symbol` bits, one to a byte, and gives
    N·M complex cells for `multicarrier_modulator`.
    """
    def __init__(self, ofdm: OfdmFormat, modulation: str = 'qpsk', scramble: bool = True) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
class ofdm_detector(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that estimates the channel by Wiener interpolation and detects OFDM's bits.

    Input 0 takes received TF grids of N·M complex cells, and the optional input 1 a channel to use
    in place of the estimate. Output 0 gives the bits, as from `frame_demapper`, and the optional
    output 1 the channel that was used.

    - `iterations`: One is the one-tap equaliser. More cancel the inter-carrier interference.
    - `noise_variance`: N0, or None to estimate it in each frame.
    """
    def __init__(self, ofdm: OfdmFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', iterations: int = 4, noise_variance: float | None = None) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        """
        Set N0 from the next frame, or give None to estimate it in each.
        """
class _Medium:
    """
    What `otfs air` runs. It borrows the listening socket.
    """
    def __init__(self, listener: int, model: ChannelModel, impairments: Impairments, *, reference_rate_hz: float, noise_variance: float, loss_db: float, speed: float, paced: bool, awaited_receivers: int, seed: int, shared_paths: list[tuple[ChannelModel, list[complex], list[complex]]] = []) -> None:
        ...
    def counters(self) -> dict:
        ...
    def run(self, duration_s: float) -> None:
        ...
class resampler(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A block that changes the sample rate by a factor of up to 64, and keeps a radio's tags true.

    Each burst is resampled alone, and comes out whole without waiting for the next. The tags
    `tx_sob`, `tx_eob`, `tx_time`, `rx_time` and `rx_rate` are corrected.

    - `length_tag`: The key of the bursts' length tag, which is corrected too; empty for none.
    - `clip`: Whether to keep I and Q within ±2047/2048, the range of a 12-bit converter.
    """
    def __init__(self, input_rate_hz: float, output_rate_hz: float, *, length_tag: str = 'packet_len', clip: bool = False) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.

        GNU Radio cannot fail a flowgraph, so `wait()` returns as usual after an error. Call this to
        tell that from a normal end.
        """
    def set_rates(self, input_rate_hz: float, output_rate_hz: float) -> None:
        """
        Change both rates, in Hz, from the next sample that is outside a burst.
        """
def _begin_driver_watch() -> None:
    ...
def _begin_error_watch() -> None:
    ...
def _delay_excess(frame: FrameFormat, model: ChannelModel, synchronized: bool, sample_rate_hz: float) -> str | None:
    ...
def _detectors() -> list[list[str]]:
    ...
def _doppler_excess(frame: FrameFormat, model: ChannelModel, synchronized: bool) -> str | None:
    ...
def _driver_complaint() -> bytes:
    ...
def _driver_exception() -> bytes:
    ...
def _end_after_error(block: gnuradio.gr.gr_python.block) -> None:
    ...
def _end_driver_watch() -> None:
    ...
def _end_error_watch() -> None:
    ...
def _enumerations() -> dict[str, list[str]]:
    ...
def _estimators() -> list[list[str]]:
    ...
def _failed_block_name() -> str | None:
    """
    The first block to fail during the watch.
    """
def _largest_payload_bytes() -> int:
    ...
def _link_options() -> list[dict]:
    ...
def _owner_count(block: gnuradio.gr.gr_python.basic_block) -> int:
    """
    Rises while a flowgraph holds the block.
    """
def _raise_watched_error() -> None:
    """
    That block's error.
    """
def _sequence_modulus() -> int:
    ...
def _window_from_plain(frame: typing.Any, plain: dict) -> typing.Any:
    ...
def bits_per_symbol(modulation: str) -> int:
    """
    Return the bits in one symbol of a modulation, such as 4 for '16qam'.
    """
def mcs_for_snr(snr_db: float) -> int:
    """
    Return the index in `MODES` that gives the most goodput at this link SNR in dB.

    The thresholds hold for fast EVA fading and one antenna.

    Example:

        >>> link = otfs.preset("mobile").replace(mcs=otfs.mcs_for_snr(15))
        >>> link.mode.least_snr_db <= 15
        True
    """
MODES: tuple
