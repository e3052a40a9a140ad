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
    The validated, immutable frame description that all blocks share.

    doppler_bins, delay_bins: N and M; grid[k, l] is Doppler bin k, delay bin l.
    prefix, prefix_len: "cp" or "zp" for each symbol, "rcp" or "rzp" once a frame; in samples.
    fft_size: M by default; more leaves the band edges empty.
    pulse: "rectangular", or "ideal" for the paper's model on the TF grid.
    max_doppler_bins, max_delay_bins: k_max and l_max, the extent of the channel.
    fractional_delay: paths may lie between delay bins; true with empty band edges.
    pilot, pilot_db, pilot_len: "none", "impulse" or "spread"; its total energy; a spread pilot's width.
      Or "lattice": pilot_len pilots in every symbol, each pilot_boost_db above a data symbol.
    extra_guard, full_guard: the paper's extra Doppler guard, or a guard over every Doppler bin.
    channel_terms: polynomial terms for the channel's change within a symbol.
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
        A copy with some arguments changed. Warns if that shrinks the Doppler range in hertz.
        """
    def to_dict(self) -> dict:
        """
        The arguments that make this format again.
        """
    @property
    def cell_count(self) -> int:
        ...
    @property
    def channel_len(self) -> int:
        ...
    @property
    def channel_terms(self) -> int:
        ...
    @property
    def data_cell_count(self) -> int:
        ...
    @property
    def data_mask(self) -> numpy.ndarray:
        """
        N × M, true in the data cells.
        """
    @property
    def delay_bins(self) -> int:
        ...
    @property
    def doppler_bin_hz(self) -> float:
        ...
    @property
    def doppler_bins(self) -> int:
        ...
    @property
    def extra_guard(self) -> int:
        ...
    @property
    def fft_size(self) -> int:
        ...
    @property
    def fractional_delay(self) -> bool:
        ...
    @property
    def frame_len(self) -> int:
        ...
    @property
    def full_guard(self) -> bool:
        ...
    @property
    def guard_columns(self) -> int:
        ...
    @property
    def guard_rows(self) -> int:
        ...
    @property
    def max_delay_bins(self) -> int:
        ...
    @property
    def max_doppler_bins(self) -> int:
        ...
    @property
    def pilot(self) -> str:
        ...
    @property
    def pilot_boost_db(self) -> float:
        ...
    @property
    def pilot_column(self) -> int:
        ...
    @property
    def pilot_db(self) -> float:
        ...
    @property
    def pilot_len(self) -> int:
        ...
    @property
    def pilot_row(self) -> int:
        ...
    @property
    def prefix(self) -> str:
        ...
    @property
    def prefix_len(self) -> int:
        ...
    @property
    def pulse(self) -> str:
        ...
    @property
    def sample_rate_hz(self) -> float:
        ...
    @property
    def samples_per_delay_bin(self) -> float:
        ...
    @property
    def shape(self) -> tuple:
        ...
    @property
    def subcarrier_spacing_hz(self) -> float:
        ...
    @property
    def symbol_len(self) -> int:
        ...
class ImpulseResponse:
    """
    A measured channel. h[s, k] is the gain, at time s / snapshot_rate_hz, of a path with
    the delay first_delay_s + k / tap_rate_hz. See channels.from_impulse_response.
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
        ...
    @property
    def h(self) -> numpy.ndarray:
        """
        The gains, [snapshot, tap]; read only.
        """
    @property
    def snapshot_rate_hz(self) -> float:
        ...
    @property
    def tap_powers(self) -> numpy.ndarray:
        """
        Each tap's mean power.
        """
    @property
    def tap_rate_hz(self) -> float:
        ...
class BurstHeader:
    """
    The immutable header of a burst in air format 2.
    """
    @staticmethod
    def from_bytes(data: bytes) -> BurstHeader | None:
        """
        None if the bytes are no valid header.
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
        A copy with some fields changed.
        """
    def to_bytes(self) -> bytes:
        """
        Its 15 bytes, CRC included.
        """
    @property
    def coded(self) -> bool:
        """
        Whether the message has an LDPC code.
        """
    @property
    def destination(self) -> int:
        """
        An address; 0 is anyone.
        """
    @property
    def layers(self) -> int:
        """
        1 or 2.
        """
    @property
    def length_class(self) -> int:
        """
        0 to 3; each doubles the header.
        """
    @property
    def message_bytes(self) -> int:
        """
        Without the CRC.
        """
    @property
    def modulation(self) -> str:
        """
        Of the message.
        """
    @property
    def redundancy_version(self) -> int:
        """
        0 to 3.
        """
    @property
    def sequence(self) -> int:
        """
        Of the first packet.
        """
    @property
    def source(self) -> int:
        """
        An address, 0 to 255.
        """
    @property
    def stream(self) -> int:
        """
        Tells one run of sequence numbers from another.
        """
    @property
    def symbols(self) -> int:
        """
        After the header.
        """
    @property
    def type(self) -> int:
        """
        0 to 7. A message of type 0 holds packets.
        """
class Mode:
    """
    A modulation and a code rate.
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
        Of the message.
        """
    @property
    def code_rate(self) -> float:
        """
        The highest, as a number; 1 is uncoded.
        """
    @property
    def least_snr_db(self) -> float | None:
        """
        The link's SNR from which it gives most goodput on mobile in fast EVA; None if it is not one of MODES.
        """
    @property
    def modulation(self) -> str:
        """
        Such as '16qam'.
        """
class Path:
    """
    One ray: gain · exp(j2πν(t − τ)) · s(t − τ).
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
        ...
    @property
    def doppler_hz(self) -> float:
        ...
    @property
    def gain(self) -> complex:
        ...
class ChannelState:
    """
    One frame's channel, without windows, as detectors take it.
    """
    error_variance: float
    noise_variance: float
    @staticmethod
    def from_delay_doppler(frame: FrameFormat, response: numpy.typing.ArrayLike, noise_variance: float = 0.0, error_variance: float = 0.0) -> ChannelState:
        """
        The inverse of delay_doppler(), by way of from_response().
        """
    @staticmethod
    def from_paths(frame: FrameFormat, paths: typing.Sequence[Path | tuple[complex, float, float]], noise_variance: float = 0.0, start_sample: float = 0.0) -> ChannelState:
        """
        The frame's first sample is at time start_sample.
        """
    @staticmethod
    def from_response(frame: FrameFormat, response: numpy.typing.ArrayLike, noise_variance: float = 0.0, error_variance: float = 0.0) -> ChannelState:
        """
        From the TF response H[n, m], N × M, or from all the terms, channel_terms × N × M.

        Given H alone, the interference between carriers is inferred from how H changes from symbol to
        symbol, assuming Doppler within ±(k_max + ½) bins.
        """
    @staticmethod
    def from_stream(frame: FrameFormat, values: numpy.typing.ArrayLike) -> ChannelState:
        ...
    def __getstate__(self) -> tuple:
        ...
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    def delay_doppler(self) -> numpy.ndarray:
        """
        The response h[k, l], N × M, with negative Doppler in the last rows and no windows.

        With ideal pulses the received grid is its circular convolution with the sent one.
        """
    def matrix(self, tx_window: Window | None = None, rx_window: Window | None = None, *, domain: str = 'delay-doppler', sparse: bool = False, floor_db: float = -100.0) -> typing.Any:
        """
        The NM × NM matrix H with received.ravel() = H @ sent.ravel(), windows included.

        Grids are flattened row after row, so cell (k, l) is at k·M + l.
        domain: "delay-doppler", "time-frequency", or "delay-time" (each TF row's unitary inverse DFT).
        sparse: give a scipy.sparse.csr_array, without the entries that lie more than -floor_db below the
            largest of their column. A grid may have 32,768 cells then, and otherwise 8,192.
        """
    def to_stream(self) -> numpy.ndarray:
        """
        The frame.channel_len values of a channel port.
        """
    @property
    def frame(self) -> FrameFormat:
        ...
    @property
    def terms(self) -> numpy.ndarray:
        """
        H_p[n, m], writable; terms[0] is the one-tap TF response.
        """
class Tap:
    """
    A steady ray, or with `fading` a Rayleigh tap with the Jakes spectrum, whose gain
    is the RMS value and doppler_hz the largest. delay_s adds to delay_samples.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def delay_s(self) -> float:
        ...
    @property
    def delay_samples(self) -> float:
        ...
    @property
    def doppler_hz(self) -> float:
        ...
    @property
    def fading(self) -> bool:
        ...
    @property
    def gain(self) -> complex:
        ...
class RandomPaths:
    """
    Rays drawn afresh for each frame: see channels.random_paths.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def consecutive_delays(self) -> bool:
        ...
    @property
    def count(self) -> int:
        ...
    @property
    def max_delay_bins(self) -> int | None:
        ...
    @property
    def max_doppler_bins(self) -> float | None:
        ...
    @property
    def power_decay(self) -> float:
        ...
class Train:
    """
    A train passing base stations: see channels.high_speed_train.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def max_doppler_hz(self) -> float:
        ...
    @property
    def site_spacing_m(self) -> float:
        ...
    @property
    def speed_kmh(self) -> float:
        ...
    @property
    def start_s(self) -> float | None:
        ...
    @property
    def track_distance_m(self) -> float:
        ...
class Stretch:
    """
    Doppler that stretches time: see channels.stretched.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def carrier_hz(self) -> float:
        ...
    @property
    def common_doppler_hz(self) -> float:
        ...
    @property
    def period_s(self) -> float | None:
        ...
class SatellitePass:
    """
    See channels.satellite_pass. Times are in seconds from the highest point.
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
        The one-way delay.
        """
    def doppler_hz(self, time_s: float) -> float:
        """
        The shift of the carrier.
        """
    def replace(self, **kwargs) -> typing.Any:
        """
        A copy with these fields changed.
        """
    def time_at_s(self, elevation_deg: float) -> float:
        """
        When it rises through this elevation. It sets through it at minus that time.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def altitude_km(self) -> float:
        ...
    @property
    def carrier_hz(self) -> float:
        ...
    @property
    def duration_s(self) -> float:
        """
        How long it is above the lowest elevation.
        """
    @property
    def lowest_elevation_deg(self) -> float:
        ...
    @property
    def peak_elevation_deg(self) -> float:
        ...
    @property
    def start_s(self) -> float | None:
        ...
class ChannelModel:
    """
    The sum of taps, random paths, a train and a replayed impulse response, perhaps
    stretched or from a satellite. `channels` makes the usual ones.
    bulk_delay_samples adds to every delay. None is 0, except that channels which
    know the frame centre fractional delays in its 0 … max_delay_bins.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def bulk_delay_samples(self) -> float | None:
        ...
    @property
    def impulse_response(self) -> ImpulseResponse | None:
        ...
    @property
    def power_gain(self) -> float:
        """
        The mean power out for unit power in.
        """
    @property
    def random_paths(self) -> RandomPaths | None:
        ...
    @property
    def replay_start_s(self) -> float | None:
        ...
    @property
    def satellite(self) -> SatellitePass | None:
        ...
    @property
    def stretch(self) -> Stretch | None:
        ...
    @property
    def taps(self) -> list[Tap]:
        ...
    @property
    def train(self) -> Train | None:
        ...
class Interferer:
    """
    Another transmitter: 'fsk', a 'sweep' or 'noise', of this RMS amplitude while it is on.
    A sweep crosses the bandwidth and returns in period_s. Noise with no bandwidth is white.
    With a duty below 1 it is on for that share of each period, at a random place.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def amplitude(self) -> float:
        ...
    @property
    def bandwidth_hz(self) -> float:
        ...
    @property
    def duty(self) -> float:
        ...
    @property
    def frequency_hz(self) -> float:
        ...
    @property
    def kind(self) -> str:
        ...
    @property
    def period_s(self) -> float:
        ...
class Impairments:
    """
    A radio's faults, and the Interferers that it hears. The defaults are none.
    phase_noise_hz is the full 3 dB linewidth; a positive clock offset samples faster.
    amplifier_saturation is the largest amplitude out of Rapp's amplifier; 0 is linear.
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
        A copy with these fields changed.
        """
    def to_dict(self) -> dict:
        """
        Every field, with nested ones as dictionaries too.
        """
    @property
    def amplifier_phase_deg(self) -> float:
        ...
    @property
    def amplifier_saturation(self) -> float:
        ...
    @property
    def amplifier_smoothness(self) -> float:
        ...
    @property
    def carrier_offset_hz(self) -> float:
        ...
    @property
    def clock_offset_ppm(self) -> float:
        ...
    @property
    def dc_offset(self) -> complex:
        ...
    @property
    def interferers(self) -> list[Interferer]:
        ...
    @property
    def iq_gain_db(self) -> float:
        ...
    @property
    def iq_phase_deg(self) -> float:
        ...
    @property
    def phase_noise_hz(self) -> float:
        ...
    @property
    def spur_amplitude(self) -> float:
        ...
    @property
    def spur_hz(self) -> float:
        ...
class LdpcCode:
    """
    The sizes of a 5G NR LDPC transmission, from any two of message_bits, code_rate and coded_bits. modulation sets the bit interleaver.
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
        The same code, sent from another place in its circular buffer: 0 to 3.
        """
    @property
    def base_graph(self) -> int:
        ...
    @property
    def block_bits(self) -> int:
        ...
    @property
    def block_count(self) -> int:
        ...
    @property
    def coded_bits(self) -> int:
        ...
    @property
    def lifting_size(self) -> int:
        ...
    @property
    def message_bits(self) -> int:
        ...
    @property
    def modulation(self) -> str:
        ...
    @property
    def redundancy_version(self) -> int:
        ...
    @property
    def soft_buffer_len(self) -> int:
        """
        Values in a soft buffer: see kernel.combine_soft_bits().
        """
class Window:
    """
    A TF window U[n, m], scaled to mean |U|² = 1: rectangular, N × M values, or factors along time (N) and frequency (M, in FFT order).
    """
    def __getstate__(self) -> numpy.ndarray:
        ...
    def __init__(self, frame: FrameFormat, values: numpy.typing.ArrayLike | None = None, *, time: numpy.typing.ArrayLike | None = None, frequency: numpy.typing.ArrayLike | None = None) -> None:
        ...
    def __setstate__(self, arg0: numpy.typing.ArrayLike) -> None:
        ...
    @property
    def values(self) -> numpy.ndarray:
        ...
class LinkConfig:
    """
    The validated, immutable description of a packet link.

    Its frame needs a pilot and rectangular pulses.
    Both ends must agree on the frame, and on:
      tx_window: the window on the TF grid; rectangular unless set.
      preamble_repeats: periods of the chirp; more survive deeper fades.
      spreading: air format 2: without the spreading over delay and Doppler, the same link is OFDM.
    The transmitter's alone:
      modulation: the constellation of the payload. One of ('bpsk',
    'qpsk',
    '16qam',
    '64qam', '256qam').
      code_rate: the rate of the LDPC code. One of ('none', '1/2', '2/3', '3/4', '5/6').
      backoff_db: mean power below full scale; more if the pilot's peak needs it.
      mcs: air format 2: a step of the ladder of modes, in place of modulation and code_rate.
      max_burst_s: air format 2: the longest burst; unless set, 274 symbols, or fewer on a wide band.
      layers: air format 2: streams sent at once, each from an antenna of its own.
      transmit_antennas: air format 2: one for each layer unless set; two send a single layer with diversity.
    The receiver's alone:
      rx_window: the window on the received TF grid; rectangular unless set.
      estimator: how the channel is estimated from the pilot. One of ('subspace', 'threshold').
      detector: auto works harder only on frames that fail. One of ('auto',
    'mmse',
    'ep',
    'spa',
    'mp', 'mrc').
      reestimations: most subspace fits to the decoder's output, on a frame that fails.
      max_carrier_offset_hz: the largest offset sought; 4 subcarriers unless set, at most 1/16 of the sample rate.
      conditioning: remove pulses, narrow signals, neighbours and the IQ image, and mend what they damage.
      antennas: receive antennas, which are combined.
    """
    @staticmethod
    def from_dict(values: dict) -> LinkConfig:
        ...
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
        Samples in a burst: preamble, frames and tail.
        """
    def frame_count(self, payload_bytes: int) -> int:
        """
        Frames in a burst.
        """
    def payload_capacity(self, frame_count: int = 1) -> int:
        """
        The longest payload that so many frames carry, in bytes.
        """
    def replace(self, **kwargs) -> LinkConfig:
        """
        A copy with some arguments changed.
        """
    def to_dict(self) -> dict:
        """
        Plain values from which from_dict() makes this link again.
        """
    @property
    def air_format(self) -> int:
        """
        2 with lattice pilots, or else 1.
        """
    @property
    def antennas(self) -> int:
        """
        receive antennas, which are combined
        """
    @property
    def backoff_db(self) -> float:
        """
        mean power below full scale; more if the pilot's peak needs it
        """
    @property
    def burst_power(self) -> float:
        """
        The mean of |sample|² over a burst, for a random payload.
        """
    @property
    def code_rate(self) -> str:
        """
        the rate of the LDPC code
        """
    @property
    def conditioning(self) -> bool:
        """
        remove pulses, narrow signals, neighbours and the IQ image, and mend what they damage
        """
    @property
    def detector(self) -> str:
        """
        auto works harder only on frames that fail
        """
    @property
    def estimator(self) -> str:
        """
        how the channel is estimated from the pilot
        """
    @property
    def frame(self) -> FrameFormat:
        """
        The FrameFormat.
        """
    @property
    def layers(self) -> int:
        """
        air format 2: streams sent at once, each from an antenna of its own
        """
    @property
    def max_burst_s(self) -> float:
        """
        air format 2: the longest burst; unless set, 274 symbols, or fewer on a wide band
        """
    @property
    def max_carrier_offset_hz(self) -> float:
        """
        the largest offset sought; 4 subcarriers unless set, at most 1/16 of the sample rate
        """
    @property
    def mcs(self) -> int | None:
        """
        air format 2: a step of the ladder of modes, in place of modulation and code_rate
        """
    @property
    def mode(self) -> Mode:
        """
        The Mode that the transmitter sends.
        """
    @property
    def modulation(self) -> str:
        """
        the constellation of the payload
        """
    @property
    def preamble_len(self) -> int:
        """
        Samples before a burst's first frame.
        """
    @property
    def preamble_repeats(self) -> int:
        """
        periods of the chirp; more survive deeper fades
        """
    @property
    def reestimations(self) -> int:
        """
        most subspace fits to the decoder's output, on a frame that fails
        """
    @property
    def rx_window(self) -> Window:
        """
        the window on the received TF grid; rectangular unless set
        """
    @property
    def sample_rate_hz(self) -> float:
        """
        The frame's.
        """
    @property
    def spreading(self) -> bool:
        """
        air format 2: without the spreading over delay and Doppler, the same link is OFDM
        """
    @property
    def tail_len(self) -> int:
        """
        Samples of zero after a burst's last frame.
        """
    @property
    def transmit_antennas(self) -> int:
        """
        air format 2: one for each layer unless set; two send a single layer with diversity
        """
    @property
    def tx_window(self) -> Window:
        """
        the window on the TF grid; rectangular unless set
        """
class burst_framer(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Frames from multicarrier_modulator in; tagged bursts for a radio out, within ±1.
    Each has a preamble, frames_per_burst frames, and a trailer that numbers them.
    oversampling: samples sent for each sample in. backoff_db: mean power below full scale.
    lead_in_samples, gap_samples: zeros before and after each burst.
    """
    def __init__(self, frame: FrameFormat, frames_per_burst: int = 8, *, oversampling: int = 1, backoff_db: float = 20.0, lead_in_samples: int = 0, gap_samples: int = 0, length_tag: str = 'packet_len') -> None:
        ...
    def burst_len(self) -> int:
        """
        Samples in a burst, zeros included.
        """
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def counters(self) -> dict:
        """
        This run's bursts, and attenuated_bursts: those sent lower so as not to clip.
        """
    def gain(self) -> float:
        """
        The factor by which samples are scaled. Noise of variance N0·gain² gives an SNR of 1 / N0.
        """
    def sample_rate_hz(self) -> float:
        """
        The rate of the output.
        """
    def set_backoff_db(self, backoff_db: float) -> None:
        """
        The mean power in dB below full scale, 0 to 100, from the next burst on.
        """
class frame_synchronizer(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A radio's samples in; burst_framer's frames out, aligned and tagged with frame_number.
    frame, frames_per_burst and oversampling must be the sender's.
    tracking: 'pilot' centres the channel in the frame's range; 'preamble' keeps a channel that
    was applied before burst_framer; 'auto' chooses for each burst.
    conditioning: first blank pulses, notch interferers and balance I and Q.
    """
    def __init__(self, frame: FrameFormat, frames_per_burst: int = 8, *, oversampling: int = 1, tracking: str = 'auto', tx_window: Window | None = None, max_carrier_offset_hz: float | None = None, conditioning: bool = True, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def counters(self) -> dict:
        """
        This run's samples, bad_samples, preambles, dropped_bursts, bursts, frames and missed_frames,
        and the conditioning's pulses, blanked_samples and notched_samples.
        """
    def last_burst(self) -> dict | None:
        """
        The latest burst's sample_start, snr_db (1 / N0), level_db (relative to full scale),
        carrier_offset_hz and clock_offset_ppm. None before the first.
        """
    def sample_rate_hz(self) -> float:
        """
        The rate of the input.
        """
    def set_tx_window(self, window: Window | None) -> None:
        """
        The sender's window, which is tagged on the output for the estimator and detector.
        """
class pattern_source(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Endless frames of bits that pattern_checker knows, one to a byte.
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
        """
class pattern_checker(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    pattern_source's bits, as received, in; [BER [and FER]] out, over history_frames frames
    (0: all). It follows frame_number tags, and so stays aligned after lost bursts.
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
        """
    def counters(self) -> dict:
        """
        This run's frames, frame_errors, bits and bit_errors, and the missed_frames that are in
        none of those.
        """
    def reset(self) -> None:
        """
        Clears the counts and the history.
        """
class _tunable_channel(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_model(self, model: ChannelModel) -> None:
        ...
    def set_snr_db(self, snr_db: float) -> None:
        ...
class channel_emulator(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Multipath, Doppler and noise on any stream. N0 = signal_power / SNR in each sample.
    """
    def __init__(self, model: ChannelModel, sample_rate_hz: float, snr_db: float = ..., signal_power: float = 1.0, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_signal_power(self, signal_power: float) -> None:
        ...
class radio_impairments(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    A receiver's Impairments on any stream.
    """
    def __init__(self, impairments: Impairments, sample_rate_hz: float, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_impairments(self, impairments: Impairments) -> None:
        ...
class frame_channel(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Frames of samples, or TF grids with ideal pulses, in; the same [and the true channel]
    out. N0 = 1 / SNR.
    """
    def __init__(self, frame: FrameFormat, model: ChannelModel, snr_db: float = ..., seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class channel_source(_tunable_channel, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Each frame's channel, for driven_channel and a TX window.
    """
    def __init__(self, frame: FrameFormat, model: ChannelModel, snr_db: float = ..., seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class driven_channel(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Frames and their channels in; the frames through those channels, with their noise, out.
    """
    def __init__(self, frame: FrameFormat, seed: int = 0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class ldpc_encoder(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Message bits in; coded bits out. Bits are one to a byte.
    """
    def __init__(self, code: LdpcCode) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class ldpc_decoder(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Soft bits in; message bits [, 1 for each decoded message, and soft coded bits] out.
    """
    def __init__(self, code: LdpcCode, max_iterations: int = 25) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def counters(self) -> dict:
        ...
    def set_max_iterations(self, max_iterations: int) -> None:
        ...
class frame_mapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Bits, one to a byte, in; grids with pilot and guard out.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class frame_demapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Equalised grids [and each one's variance] in; bits [and data symbols] out.
    bit_format: 'hard' bytes, 'soft' ln(P(1) / P(0)), or 'fec', scaled for gr-fec.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', variance: float = 0.1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_variance(self, variance: float) -> None:
        ...
class isfft_modulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Delay-Doppler grids in; TF grids out. Unitary.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class sfft_demodulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    TF grids in; delay-Doppler grids out. Unitary.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class multicarrier_modulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    TF grids in; samples with prefixes out.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class multicarrier_demodulator(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Frame-aligned samples in; TF grids out.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class tf_window(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Multiplies TF grids by a Window, and tags each change of it.
    """
    def __init__(self, frame: FrameFormat, window: Window | None = None, side: str = 'tx') -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_window(self, window: Window | None) -> None:
        ...
class optimal_tx_window(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Applies each frame's MMSE-optimal TX window to TF grids [and gives |U|²].
    csi: 'perfect' from input 1; 'delayed' or 'latest' from csi_feedback's messages.
    """
    def __init__(self, frame: FrameFormat, csi: str = 'perfect', delay_frames: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class csi_feedback(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Channels in; reports for optimal_tx_window out on 'csi'.
    """
    def __init__(self, frame: FrameFormat) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class _window_follower(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_windows(self, tx: Window | None = None, rx: Window | None = None) -> None:
        """
        The windows to assume where no window block's tags arrive.
        """
class channel_estimator(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Received grids in; channels out. method: 'threshold' or 'subspace'.
    noise_variance: None estimates it in each frame.
    """
    def __init__(self, frame: FrameFormat, method: str = 'subspace', noise_variance: float | None = None, threshold: float = 3.0, *, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_method(self, method: str, threshold: float = 3.0) -> None:
        ...
    def set_noise_variance(self, noise_variance: float | None) -> None:
        ...
class mmse_equalizer(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Received grids and channels in; equalised grids [and each one's variance] out.
    """
    def __init__(self, frame: FrameFormat, one_tap: bool = False, *, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class detector(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Received grids and channels in; bits [and data symbols] out.
    method: 'mmse',
    'ep',
    'spa', 'mp' or 'mrc'. An option of 0 takes the method's default.
    """
    def __init__(self, frame: FrameFormat, method: str = 'ep', modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', *, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_method(self, method: str, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
class joint_detector(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Received grids in; bits [, data symbols [and channels]] out. Estimates the channel from
    the pilot, then again from the soft decisions. Other arguments are detector's.
    """
    def __init__(self, frame: FrameFormat, method: str = 'ep', modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', *, reestimations: int = 1, noise_variance: float | None = None, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False, antennas: int = 1) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_method(self, method: str, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
    def set_noise_variance(self, noise_variance: float | None) -> None:
        ...
class matched_filter_bound(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Received grids, channels and sent grids in; bits [and data symbols] out, as if all
    interference were cancelled.
    """
    def __init__(self, frame: FrameFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard') -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class error_counter(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Sent and received bits in; [BER [and FER]] out, over history_frames frames (0: all).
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
        """
    def counters(self) -> dict:
        """
        This run's frames, frame_errors, bits and bit_errors.
        """
    def reset(self) -> None:
        ...
class delay_doppler_view(_window_follower, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Channels in; the effective delay-Doppler response in dB out, and as PDUs on 'map'.
    """
    def __init__(self, frame: FrameFormat, delay_bins: int | None = None, floor_db: float = -60.0) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class transmitter(gnuradio.gr.gr_python.sync_block, gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    PDUs in on 'pdus'; tagged bursts out; a report of each on 'sent'.
    """
    def __init__(self, link: LinkConfig, *, gap_samples: int = 0, continuous: bool = False, length_tag: str = 'packet_len', start_time_s: float | None = None, queue_bytes: int = 16777216, lead_in_samples: int = 0, timed_idle_s: float = 2e-05) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def counters(self) -> dict:
        ...
    def finish(self) -> None:
        """
        End the stream once the queue is empty.
        """
    def send(self, payload: typing_extensions.Buffer, more: bool = False, timeout_s: float | None = None) -> bool:
        """
        Queues a packet, waiting for room. False if there was none in time.
        """
    def set_gap_samples(self, gap_samples: int) -> None:
        ...
    def set_link(self, link: LinkConfig) -> None:
        """
        From the next burst.
        """
class receiver(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Samples in; PDUs out on 'pdus', data to plot on 'symbols' and 'channel', and what became of every burst on 'reports'.
    """
    def __init__(self, link: LinkConfig, threads: int = 0, *, monitor_period_s: float = 0.0, hard_bits: bool = False) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def counters(self) -> dict:
        ...
    def dropped_monitor_messages(self) -> int:
        """
        Messages on the optional outputs that a subscriber was too slow to take.
        """
    def set_monitor_period_s(self, period_s: float) -> None:
        """
        The least time in the stream between PDUs on 'symbols' and 'channel'.
        """
    def threads(self) -> int:
        ...
class OfdmFormat:
    """
    The OFDM baseline for a FrameFormat: its TF grid, prefix and energy per bit, with
    scattered pilots. An argument left as None is chosen from k_max and l_max.
    """
    def __init__(self, frame: FrameFormat, symbol_spacing: int | None = None, subcarrier_spacing: int | None = None, boost_db: float | None = None) -> None:
        ...
    def __reduce__(self) -> tuple:
        ...
    @property
    def data_amplitude(self) -> float:
        ...
    @property
    def data_cell_count(self) -> int:
        ...
    @property
    def data_cells(self) -> numpy.ndarray:
        """
        The cell, n·M + m, of each data symbol.
        """
    @property
    def frame(self) -> FrameFormat:
        ...
    @property
    def pilot_grid(self) -> numpy.ndarray:
        """
        The N × M TF grid of the pilots alone.
        """
class ofdm_mapper(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    Bits, one to a byte, in; TF grids with scattered pilots out.
    """
    def __init__(self, ofdm: OfdmFormat, modulation: str = 'qpsk', scramble: bool = True) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
class ofdm_detector(gnuradio.gr.gr_python.block, gnuradio.gr.gr_python.basic_block):
    """
    TF grids [and channels] in; bits [and channels] out. One iteration is the one-tap
    equaliser; more cancel the interference between carriers.
    """
    def __init__(self, ofdm: OfdmFormat, modulation: str = 'qpsk', scramble: bool = True, bit_format: str = 'hard', iterations: int = 4, noise_variance: float | None = None) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        ...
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
    A change of sample rate, by a factor of up to 64, that keeps bursts whole and the tags tx_sob, tx_eob, tx_time, rx_time, rx_rate and length_tag true. clip keeps I and Q within a converter's range.
    """
    def __init__(self, input_rate_hz: float, output_rate_hz: float, *, length_tag: str = 'packet_len', clip: bool = False) -> None:
        ...
    def check(self) -> None:
        """
        Raise the error that ended this block, if one did.
        """
    def set_rates(self, input_rate_hz: float, output_rate_hz: float) -> None:
        """
        From the next sample that is outside a burst.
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
    ...
def mcs_for_snr(snr_db: float) -> int:
    """
    The index in MODES with most goodput at this SNR, in fast EVA on one antenna.
    """
MODES: tuple
