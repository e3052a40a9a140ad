# Written by `./dev generate` from the bindings. Do not edit.
# mypy: disable-error-code="no-untyped-def,override,overload-cannot-match,misc,assignment,no-redef"
"""
The signal processing behind the blocks, on NumPy arrays. Calls release the GIL; give each thread its own kernel objects.
"""
from __future__ import annotations
from .. import _native
import numpy
import numpy.typing
import typing
import typing_extensions
__all__: list[str] = ['CellLayout',
    'ChannelEmulator',
    'ChannelOperator',
    'Conditioner',
    'Detector',
    'Estimator',
    'FrameChannel',
    'ImpairmentEmulator',
    'JointDetector',
    'LdpcDecoder',
    'LdpcEncoder',
    'LdpcResult',
    'MatchedFilterBound',
    'Modulator',
    'Multicarrier',
    'OptimalWindow',
    'PacketReceiver',
    'PacketTransmitter',
    'Random',
    'SubspaceEstimator',
    'SymplecticFft',
    'ThresholdEstimator',
    'best_simd_level',
    'combine_soft_bits',
    'constellation_points',
    'crc32',
    'crc_of_bits',
    'demap_symbols',
    'denoise_symbols',
    'expect_symbols',
    'map_bits',
    'parse_header',
    'resample',
    'scrambling_sequence',
    'serialize_header',
    'set_simd_level',
    'simd_level']
class _ChannelColumns:
    def __init__(self, arg0: _native.ChannelState, arg1: _native.Window, arg2: _native.Window, arg3: str) -> None:
        ...
    def compute(self, arg0: int, arg1: int) -> numpy.ndarray:
        """
        Each column as a row.
        """
class Random:
    """
    Counter-based random numbers: Threefry-2x32-20.
    """
    def __init__(self, seed: int, stream: int = 0) -> None:
        ...
    def gaussian(self, count: int, variance: float = 1.0) -> numpy.ndarray:
        """
        Circular Gaussian values.
        """
    def next(self) -> int:
        """
        64 random bits.
        """
    def seek(self, position: int) -> None:
        ...
class _StreamChannel:
    def apply(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        A whole stream, its last echoes included. Call restart() before another.
        """
    def process(self, samples: numpy.typing.ArrayLike, last: bool = False) -> numpy.ndarray:
        """
        The next part of a stream. Up to 10 samples are held back until the last.
        """
    def restart(self, seed: int, stream: int = 0) -> None:
        """
        Back to time 0, in the realisation that the two numbers name.
        """
class ChannelEmulator(_StreamChannel):
    """
    Multipath, Doppler and noise on a stream.
    """
    def __init__(self, model: _native.ChannelModel, sample_rate_hz: float, seed: int = 0, noise_variance: float = 0.0) -> None:
        ...
    def set_model(self, model: _native.ChannelModel) -> None:
        ...
    def set_noise_variance(self, noise_variance: float) -> None:
        ...
class ImpairmentEmulator(_StreamChannel):
    """
    A receiver's faults on a stream.
    """
    def __init__(self, impairments: _native.Impairments, sample_rate_hz: float, seed: int = 0) -> None:
        ...
    def set_impairments(self, impairments: _native.Impairments) -> None:
        ...
class FrameChannel:
    """
    A channel on one frame at a time, which knows its ChannelState.
    """
    def __init__(self, frame: _native.FrameFormat, model: _native.ChannelModel, seed: int = 0, noise_variance: float = 0.0) -> None:
        ...
    def advance(self) -> None:
        """
        On to the next frame.
        """
    def apply(self, values: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Pass the current frame: samples, or with ideal pulses the TF grid.
        """
    def describe(self) -> _native.ChannelState:
        """
        The current frame's true ChannelState.
        """
    def draw(self, seed: int, stream: int = 0) -> None:
        """
        Start the realisation of paths and noise that the two numbers name.
        """
    def set_model(self, model: _native.ChannelModel) -> None:
        ...
    def set_noise_variance(self, noise_variance: float) -> None:
        ...
    @property
    def bulk_delay_samples(self) -> float:
        ...
    @property
    def paths(self) -> list[_native.Path]:
        """
        The steady rays, given or drawn, with time 0 at the current frame's start.
        """
class LdpcEncoder:
    """
    Encodes with any LdpcCode.
    """
    def __init__(self) -> None:
        ...
    def encode(self, code: _native.LdpcCode, message: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Bits, one to a byte; each message lies along the last axis.
        """
class LdpcResult:
    """
    What LdpcDecoder.decode found.
    """
    def __getstate__(self) -> tuple:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    @property
    def iterations(self) -> typing.Any:
        """
        Summed over the code blocks.
        """
    @property
    def message(self) -> typing.Any:
        """
        The best guess, even on failure.
        """
    @property
    def ok(self) -> typing.Any:
        """
        Whether every code block was decoded.
        """
    @property
    def posterior(self) -> typing.Any:
        """
        Soft coded bits, or None.
        """
class LdpcDecoder:
    """
    Decodes any LdpcCode.
    """
    max_iterations: int
    def __init__(self, max_iterations: int = 25) -> None:
        ...
    def decode(self, code: _native.LdpcCode, soft_bits: numpy.typing.ArrayLike, posterior: bool = False, soft_buffer: numpy.typing.ArrayLike | None = None) -> LdpcResult:
        """
        Soft bits ln(P(1) / P(0)); each message's lie along the last axis. soft_buffer holds earlier transmissions, from combine_soft_bits().
        """
class Conditioner:
    """
    Blanks pulses, corrects IQ imbalance and notches narrow signals and neighbours, in
    front of a noise-like signal of this bandwidth. Clean samples pass unchanged.
    """
    def __init__(self, sample_rate_hz: float, bandwidth_hz: float, max_offset_hz: float = 0.0, history_len: int = 1048576) -> None:
        ...
    def counters(self) -> dict:
        """
        bad_samples, pulses, blanked_samples and notched_samples, since construction.
        """
    def excisions(self, first_sample: int, sample_count: int) -> list:
        """
        What was removed from these samples, which must lie among the last history_len given out:
        dictionaries of kind ('pulse' or 'band'), first_sample, sample_count, low_hz, high_hz
        and power.
        """
    def lost_shares(self, first_sample: int, fft_size: int, prefix_len: int = 0) -> numpy.ndarray:
        """
        The share of the signal that each bin of an FFT of these samples lost: shape (fft_size,).
        """
    def process(self, samples: numpy.typing.ArrayLike, last: bool = False) -> numpy.ndarray:
        """
        The next part of a stream. Some samples are held back until the last.
        """
    def removed_part(self, first_sample: int, signal: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        What the same blanks and notches would take from this signal.
        """
    def restart(self) -> None:
        """
        Begins a new stream at sample 0.
        """
    @property
    def image(self) -> complex:
        """
        w, where the input is taken to be s + w·conj(s); 0 until it is significant.
        """
class ChannelOperator:
    """
    The noiseless channel between TF grids, without windows.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def apply(self, channel: _native.ChannelState, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def apply_adjoint(self, channel: _native.ChannelState, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
class Estimator:
    def estimate(self, tf: numpy.typing.ArrayLike) -> _native.ChannelState:
        """
        The ChannelState of a TF grid received through the RX window.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        """
        N0, or None to estimate it in each frame.
        """
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        ...
class ThresholdEstimator(Estimator):
    """
    The paper's estimator, for an impulse pilot.
    """
    def __init__(self, frame: _native.FrameFormat, threshold: float = 3.0) -> None:
        ...
    @property
    def effective_channel(self) -> numpy.ndarray:
        ...
class SubspaceEstimator(Estimator):
    """
    LMMSE on Slepian bases, for any pilot.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def estimate_response(self, tf: numpy.typing.ArrayLike) -> _native.ChannelState:
        """
        A quicker estimate with one channel term, for one-tap equalisers.
        """
    def refine(self, tf: numpy.typing.ArrayLike, grid: numpy.typing.ArrayLike, variance: float = 0.0) -> _native.ChannelState:
        """
        Improves the last estimate of this frame, given the probable sent grid.
        """
class Detector:
    """
    'mmse',
    'ep',
    'spa', 'mp' or 'mrc'. A zero option takes its default.
    """
    def __init__(self, frame: _native.FrameFormat, method: str = 'ep', modulation: str = 'qpsk', *, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
    def detect(self, tf: numpy.typing.ArrayLike, channel: _native.ChannelState, prior_bits: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
        """
        Soft bits ln(P(1) / P(0)) from a TF grid received through the RX window. EP and MMSE use prior_bits, what a decoder adds to each bit, and leave them out of the result.
        """
    def detect_antennas(self, tf: list[numpy.ndarray], channels: list[_native.ChannelState], prior_bits: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
        """
        As detect(), with a TF grid and a ChannelState for each of 1 to 4 antennas. Only MMSE and EP take several.
        """
    def expect_grid(self, soft_bits: numpy.typing.ArrayLike) -> tuple:
        """
        The mean grid that soft bits describe, and its variance.
        """
    def set_known_data(self, symbols: numpy.typing.ArrayLike) -> None:
        """
        The first data cells hold these symbols, and yield no soft bits.
        """
    def set_modulation(self, modulation: str) -> None:
        ...
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        ...
    @property
    def symbol_variance(self) -> float:
        ...
    @property
    def symbols(self) -> numpy.ndarray:
        ...
class MatchedFilterBound(Detector):
    """
    A reference that knows all the other symbols.
    """
    def __init__(self, frame: _native.FrameFormat, modulation: str = 'qpsk') -> None:
        ...
    def set_sent_grid(self, grid: numpy.typing.ArrayLike) -> None:
        ...
class JointDetector:
    """
    Subspace estimation and detection, repeated from soft decisions.
    """
    def __init__(self, frame: _native.FrameFormat, method: str = 'ep', modulation: str = 'qpsk', *, reestimations: int = 2, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
    def detect(self, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        ...
    @property
    def channel(self) -> _native.ChannelState:
        ...
    @property
    def detector(self) -> Detector:
        ...
    @property
    def estimator(self) -> SubspaceEstimator:
        ...
class OptimalWindow:
    """
    The mercury/water-filling TX window, for one frame after another.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def design(self, channel: _native.ChannelState) -> _native.Window:
        ...
    @property
    def inverse_gains(self) -> numpy.ndarray:
        ...
    @property
    def mercury_levels(self) -> numpy.ndarray:
        ...
    @property
    def water_level(self) -> float:
        ...
class SymplecticFft:
    """
    The unitary ISFFT and SFFT.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def isfft(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def sfft(self, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
class Multicarrier:
    """
    Between the TF grid and samples.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def demodulate(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def modulate(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
class Modulator:
    """
    Between the delay-Doppler grid and samples.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def demodulate(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def modulate(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
class CellLayout:
    """
    Between data symbols and the whole grid.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def extract(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
    def place(self, data: numpy.typing.ArrayLike) -> numpy.ndarray:
        ...
class _LinkSimulator:
    def __init__(self, arg0: typing.Any, arg1: _native.Window, arg2: _native.Window, arg3: int, arg4: dict) -> None:
        ...
    def current_frame(self) -> dict:
        ...
    def draw_frame(self, arg0: float, arg1: int, arg2: int) -> None:
        ...
    def message(self, arg0: int, arg1: int) -> numpy.ndarray:
        ...
    def run(self, arg0: float, arg1: int, arg2: int, arg3: int) -> dict:
        ...
    @property
    def energy_per_bit(self) -> float:
        ...
    @property
    def message_bits(self) -> int:
        ...
class _BurstSizer:
    """
    The sizes of a link's bursts, in its mode.
    """
    def __init__(self, link: _native.LinkConfig) -> None:
        ...
    def burst_len(self, symbols: _native.BurstHeader) -> int:
        ...
    def capacity_bytes(self) -> int:
        ...
    def header_for(self, message_bytes: int) -> _native.BurstHeader:
        ...
class PacketTransmitter:
    """
    Turns packets into bursts. With two transmit antennas, samples are [antenna, sample].
    """
    def __init__(self, link: _native.LinkConfig) -> None:
        ...
    def burst(self, payload: typing_extensions.Buffer, sequence: int = 0, more: bool = False) -> numpy.ndarray:
        """
        The samples of one packet sent alone: one burst, or in air format 2 perhaps several.
        """
    def coded_bits(self) -> numpy.ndarray:
        """
        The last burst's coded bits, one to a byte: what a report's 'hard_bits' should be.
        """
    def enqueue(self, payload: typing_extensions.Buffer, sequence: int, more: bool = False, stream: int = 0) -> None:
        """
        Queues a packet for next_burst(). Consecutive packets of one stream can share a burst.
        """
    def has_room(self) -> bool:
        """
        Whether one more packet could join the next burst.
        """
    def header_for(self, message_bytes: int) -> _native.BurstHeader:
        """
        Air format 2: the link's BurstHeader for a message of one's own.
        """
    def message_burst(self, header: _native.BurstHeader, message: typing_extensions.Buffer) -> numpy.ndarray:
        """
        Air format 2: the samples of a burst with this header and message.
        """
    def next_burst(self) -> numpy.ndarray:
        """
        The samples of one burst, with as much of the queue as it holds.
        """
    def queued(self) -> int:
        """
        Packets not yet wholly taken into bursts.
        """
class PacketReceiver:
    """
    Finds and decodes bursts in a stream that comes in any pieces. Methods return the packets they complete, as (metadata, bytes). monitoring adds 'symbols' and 'channel' to the metadata; thorough takes no short cuts, to measure their cost.
    """
    def __init__(self, link: _native.LinkConfig, threads: int = 1, monitoring: bool = False, thorough: bool = False, hard_bits: bool = False) -> None:
        ...
    def counters(self) -> dict:
        ...
    def finish(self) -> list:
        """
        The stream ends here. A new one may follow.
        """
    def mark_gap(self) -> list:
        """
        Samples were lost here.
        """
    def process(self, samples: numpy.typing.ArrayLike) -> list:
        """
        The next samples; with several antennas, as [antenna, sample].
        """
    def take_reports(self) -> list:
        """
        A dict for each burst found since the last call, failed or not. With hard_bits, 'hard_bits' has the first attempt's decisions on the coded bits. Beyond 8 MiB, reports from before the latest call that took samples are forgotten.
        """
    def threads(self) -> int:
        ...
def _add_echo(sent: numpy.typing.ArrayLike, shape: tuple[float, float, float, float, float], gain: complex, received: numpy.typing.ArrayLike) -> None:
    ...
def _burst_code(frame: _native.FrameFormat, header: _native.BurstHeader) -> tuple[int, int]:
    """
    A burst's cells, and its code's base graph.
    """
def _equalize_band(response: numpy.typing.ArrayLike, slope: numpy.typing.ArrayLike, weights: numpy.typing.ArrayLike, residual: numpy.typing.ArrayLike, prior_mean: numpy.typing.ArrayLike, prior_precision: numpy.typing.ArrayLike, guess: numpy.typing.ArrayLike, reach: int, fft_size: int) -> tuple:
    """
    For tests: one symbol through BandEqualizer. Gives the mean, variance and residual.
    """
def _match_echo(sent: numpy.typing.ArrayLike, shape: tuple[float, float, float, float, float], received: numpy.typing.ArrayLike) -> numpy.ndarray:
    ...
def best_simd_level() -> str:
    ...
def combine_soft_bits(code: _native.LdpcCode, soft_bits: numpy.typing.ArrayLike, soft_buffer: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
    """
    A new soft buffer: any earlier one, with one more transmission added.
    """
def constellation_points(modulation: str) -> numpy.ndarray:
    """
    Point i carries the bits of i, most significant first.
    """
def crc32(data: numpy.typing.ArrayLike, previous: int = 0) -> int:
    """
    The CRC-32 of zlib, over an array of bytes.
    """
def crc_of_bits(crc: str, bits: numpy.typing.ArrayLike) -> int:
    """
    A CRC of TS 38.212: '6',
    '11',
    '16',
    '24a', '24b' or '24c'.
    """
def demap_symbols(modulation: str, symbols: numpy.typing.ArrayLike, variance: float) -> numpy.ndarray:
    """
    Soft bits ln(P(1) / P(0)) for symbols in Gaussian noise.
    """
def denoise_symbols(modulation: str, symbols: numpy.typing.ArrayLike, variance: float, prior_bits: numpy.typing.ArrayLike | None = None) -> tuple:
    """
    Posterior means and their mean variance, given any prior soft bits.
    """
def expect_symbols(modulation: str, soft_bits: numpy.typing.ArrayLike) -> tuple:
    """
    The means and mean variance of the symbols that soft bits describe.
    """
def map_bits(modulation: str, bits: numpy.typing.ArrayLike) -> numpy.ndarray:
    ...
def parse_header(data: typing_extensions.Buffer) -> typing.Any:
    """
    The arguments of serialize_header(), or None if the bytes are no valid header.
    """
def resample(samples: numpy.typing.ArrayLike, input_rate_hz: float, output_rate_hz: float) -> numpy.ndarray:
    """
    The n samples at another rate: ceil(n * ratio) of them, with no delay. The rates may differ by a factor of up to 64.
    """
def scrambling_sequence(length: int, seed: int = 1330923091) -> numpy.ndarray:
    ...
def serialize_header(payload_bytes: int, modulation: str = 'qpsk', code_rate: str = '1/2', sequence: int = 0, more: bool = False) -> bytes:
    """
    A packet header's 8 bytes, CRC included.
    """
def set_simd_level(level: str) -> None:
    """
    Makes this process use 'plain', 'avx2' or 'avx512' code.
    """
def simd_level() -> str:
    ...
_echo_block_len: int = 64
