# Written by `./dev generate` from the bindings. Do not edit.
# mypy: disable-error-code="no-untyped-def,override,overload-cannot-match,misc,assignment,no-redef"
"""
The signal processing behind the blocks, on NumPy arrays and with no flowgraph.

Grids have shape (N, M), where N is the frame's `doppler_bins` and M its `delay_bins`, and may
also be given flat. Results are in single precision. Bits are one to a byte, and a soft bit is
ln(P(1) / P(0)). Calls release the GIL, and each object holds its own buffers, so give each
thread its own.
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
class Random:
    """
    Counter-based random numbers, from Threefry-2x32-20.

    Each value is a function of the `seed`, the `stream` and its position alone.
    """
    def __init__(self, seed: int, stream: int = 0) -> None:
        ...
    def gaussian(self, count: int, variance: float = 1.0) -> numpy.ndarray:
        """
        Return `count` circular complex Gaussian values, whose mean |z|² is `variance`.
        """
    def next(self) -> int:
        """
        Return the next 64 random bits as an integer.
        """
    def seek(self, position: int) -> None:
        """
        Move to this position. Each value, complex Gaussian ones too, takes one position.
        """
class _StreamChannel:
    def apply(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the output for a whole stream, last echoes included. Call `restart` before another.
        """
    def process(self, samples: numpy.typing.ArrayLike, last: bool = False) -> numpy.ndarray:
        """
        Take the next complex samples of a stream, and return the output so far as a flat array.

        Input and output share one time axis. An interpolator holds back a few samples (up to 10, or
        more for a moving or replayed channel) until a call with `last`, which also gives the last
        echoes.
        """
    def restart(self, seed: int, stream: int = 0) -> None:
        """
        Go back to time 0, in the independent realisation that the two numbers name.
        """
class ChannelEmulator(_StreamChannel):
    """
    Multipath, Doppler and noise on a stream of complex samples, with no regard to frames.

    How the stream is cut into calls changes no bit of the output. A whole-sample delay is exact,
    and any other is accurate to −58 dB within ±0.4 of the sample rate.

    - `model`: The `ChannelModel`. Random paths need a frame: see `channels.drawn_paths`.
    - `seed`: It picks the fading and the noise.
    - `noise_variance`: N0, the noise power in each sample.

    Example:

        >>> echo = otfs.channels.paths([(1.0, 0, 0), (0.5, 2, 0)])
        >>> abs(otfs.kernel.ChannelEmulator(echo, 1e6).apply([1])).round(3).tolist()
        [1.0, 0.0, 0.5]
    """
    def __init__(self, model: _native.ChannelModel, sample_rate_hz: float, seed: int = 0, noise_variance: float = 0.0) -> None:
        ...
    def set_model(self, model: _native.ChannelModel) -> None:
        """
        Change the `ChannelModel` from the next sample. A ray whose Doppler changes keeps its phase.
        """
    def set_noise_variance(self, noise_variance: float) -> None:
        """
        Set N0, the noise power in each sample, from the next sample.
        """
class ImpairmentEmulator(_StreamChannel):
    """
    A radio's `Impairments` on a stream of complex samples.

    The `seed` picks the phase noise and the interferers. A clock offset resamples, and so changes
    the number of samples.
    """
    def __init__(self, impairments: _native.Impairments, sample_rate_hz: float, seed: int = 0) -> None:
        ...
    def set_impairments(self, impairments: _native.Impairments) -> None:
        """
        Change the `Impairments` from the next sample, with no jump in phase or time.
        """
class FrameChannel:
    """
    A channel that acts on one frame at a time, and knows its own `ChannelState`.

    It starts in the realisation `draw(seed)`. Delays must lie within the prefix, and
    `noise_variance` is N0.
    """
    def __init__(self, frame: _native.FrameFormat, model: _native.ChannelModel, seed: int = 0, noise_variance: float = 0.0) -> None:
        ...
    def advance(self) -> None:
        """
        Move on to the next frame in time. Random paths are drawn afresh.
        """
    def apply(self, values: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the current frame after the channel and the noise, in the shape that it came in.

        `values` holds `frame.frame_len` samples, or with ideal pulses the (N, M) TF grid. A second call
        on the same frame meets the same noise.
        """
    def describe(self) -> _native.ChannelState:
        """
        Return the current frame's true `ChannelState`.
        """
    def draw(self, seed: int, stream: int = 0) -> None:
        """
        Start at time 0 in the realisation of paths and noise that the two numbers name.
        """
    def set_model(self, model: _native.ChannelModel) -> None:
        """
        Change the `ChannelModel` from the current frame, with no jump in phase.
        """
    def set_noise_variance(self, noise_variance: float) -> None:
        """
        Set N0, the noise power in each sample and in each cell.
        """
    @property
    def bulk_delay_samples(self) -> float:
        """
        The delay in samples that is added to each of the model's.
        """
    @property
    def paths(self) -> list[_native.Path]:
        """
        The steady rays, given or drawn, as `Path` objects with time 0 at the current frame's start.
        """
class _ChannelColumns:
    def __init__(self, arg0: _native.ChannelState, arg1: _native.Window, arg2: _native.Window, arg3: str) -> None:
        ...
    def compute(self, arg0: int, arg1: int) -> numpy.ndarray:
        """
        Each column as a row.
        """
class LdpcEncoder:
    """
    An encoder for any `LdpcCode`.
    """
    def __init__(self) -> None:
        ...
    def encode(self, code: _native.LdpcCode, message: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the coded bits, of shape (…, coded_bits), for messages of shape (…, message_bits).
        """
class LdpcResult:
    """
    What `LdpcDecoder.decode` found. For a single message, `ok` and `iterations` are scalars.
    """
    def __getstate__(self) -> tuple:
        ...
    def __setstate__(self, arg0: tuple) -> None:
        ...
    @property
    def iterations(self) -> typing.Any:
        """
        The iterations summed over the code blocks, for each message.
        """
    @property
    def message(self) -> typing.Any:
        """
        The best guess at the bits, even on failure, with shape (…, message_bits).
        """
    @property
    def ok(self) -> typing.Any:
        """
        Whether every code block was decoded, for each message.
        """
    @property
    def posterior(self) -> typing.Any:
        """
        The soft coded bits after decoding, with shape (…, coded_bits), or None unless asked for.
        """
class LdpcDecoder:
    """
    A decoder for any `LdpcCode`, by layered belief propagation on 8-bit values.

    A code block ends as soon as its parity checks hold, or when it stops making progress. A short
    code can reach a wrong codeword, so give the message a CRC of its own.
    """
    def __init__(self, max_iterations: int = 25) -> None:
        ...
    def decode(self, code: _native.LdpcCode, soft_bits: numpy.typing.ArrayLike, posterior: bool = False, soft_buffer: numpy.typing.ArrayLike | None = None) -> LdpcResult:
        """
        Return an `LdpcResult` for soft bits ln(P(1) / P(0)) of shape (…, coded_bits).

        The soft bits must have their true scale. Magnitudes are clipped to 6, and NaN counts as 0.

        - `posterior`: Whether the result also holds the soft coded bits after decoding.
        - `soft_buffer`: Earlier transmissions of a single message, from `combine_soft_bits`.
        """
    @property
    def max_iterations(self) -> int:
        """
        The most iterations for each code block. It can be set.
        """
    @max_iterations.setter
    def max_iterations(self, arg1: int) -> None:
        ...
class Conditioner:
    """
    A front end that blanks pulses, corrects IQ imbalance, and notches narrowband and
    adjacent-channel interferers.

    It suits any noise-like signal. Output sample i is input sample i, and clean samples pass
    unchanged.

    - `bandwidth_hz`: The width of the wanted signal around the centre, in Hz.
    - `max_carrier_offset_hz`: How far that signal may lie from the centre, in Hz.
    - `history_len`: How many of the latest output samples `excisions` can be asked about.
    """
    def __init__(self, sample_rate_hz: float, bandwidth_hz: float, max_carrier_offset_hz: float = 0.0, history_len: int = 1048576) -> None:
        ...
    def _lost_shares(self, first_sample: int, fft_size: int, prefix_len: int = 0) -> numpy.ndarray:
        """
        The share of the signal that each bin of an FFT of these samples lost: shape (fft_size,).
        """
    def _removed_part(self, first_sample: int, signal: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        What the same blanks and notches would take from this signal.
        """
    def counters(self) -> dict:
        """
        Return the counts since construction as a dictionary.

        - `bad_samples`: The samples that were NaN, infinite or above 1e9, and so were read as zero.
        - `pulses`, `blanked_samples`: The pulses that were blanked, and the samples in them.
        - `notched_samples`: The samples from which a band was removed.
        """
    def excisions(self, first_sample: int, sample_count: int) -> list:
        """
        Return a dictionary for each region of time and frequency that was removed from these samples.

        The samples must lie among the last `history_len` that were given out.

        - `kind`: 'pulse' for a blanked time, or 'band' for a notch.
        - `first_sample`, `sample_count`: The region's extent in samples.
        - `low_hz`, `high_hz`: Its extent in Hz.
        - `power`: The power that went with it, in each of its samples.
        """
    def process(self, samples: numpy.typing.ArrayLike, last: bool = False) -> numpy.ndarray:
        """
        Take the next flat array of complex samples, and return the output so far.

        Some samples are held back until a call with `last`. Call `restart` after that one.
        """
    def restart(self) -> None:
        """
        Forget what has been learnt, and begin a new stream at sample 0.
        """
    @property
    def iq_image(self) -> complex:
        """
        The complex w for which the input is s + w·conj(s). It is 0 until it is significant.
        """
class ChannelOperator:
    """
    The noiseless channel as a linear map between TF grids, without windows or a matrix.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def apply(self, channel: _native.ChannelState, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the (N, M) TF grid that arrives when `tf` is sent through this `ChannelState`.
        """
    def apply_adjoint(self, channel: _native.ChannelState, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the adjoint of `apply` on a received (N, M) TF grid, which is the matched filter.
        """
class Estimator:
    """
    The base of the estimators, which find each frame's channel from its embedded pilot alone.
    """
    def estimate(self, tf: numpy.typing.ArrayLike) -> _native.ChannelState:
        """
        Return the `ChannelState` for a received (N, M) TF grid, taken after the RX window.
        """
    def set_noise_variance(self, noise_variance: float | None) -> None:
        """
        Set N0, or give None, as at first, to estimate it in each frame.
        """
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        """
        Set the TX and RX `Window` that frames have passed through. None is rectangular.
        """
class ThresholdEstimator(Estimator):
    """
    The window paper's estimator, for a frame with an impulse pilot.

    It reads the effective channel from the cells around the pilot, and sets to zero those whose
    magnitude is below `threshold` times √N0.
    """
    def __init__(self, frame: _native.FrameFormat, threshold: float = 3.0) -> None:
        ...
    @property
    def effective_channel(self) -> numpy.ndarray:
        """
        The last estimate of h_w[k, l], windows included: (N, M), with negative Doppler last.
        """
class SubspaceEstimator(Estimator):
    """
    An LMMSE estimator for fractional delay and Doppler, with any kind of pilot.

    It fits the channel to Slepian sequences that span the frame's range of delay and Doppler. With
    a lattice of pilots it learns the delay profile and the Doppler spectrum from each frame
    instead.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def estimate_response(self, tf: numpy.typing.ArrayLike) -> _native.ChannelState:
        """
        Return a quicker estimate from an (N, M) TF grid, for one-tap equalisers.

        The `ChannelState` has one term, so its frame has `channel_terms` 1. Its `error_variance`
        includes the inter-carrier interference.
        """
    def refine(self, tf: numpy.typing.ArrayLike, grid: numpy.typing.ArrayLike, variance: float = 0.0) -> _native.ChannelState:
        """
        Return a better `ChannelState` for the frame last estimated, using every cell as a pilot.

        `tf` is that frame's (N, M) TF grid again. `grid` and `variance` describe the delay-Doppler grid
        that was probably sent, as from `Detector.expect_grid`.
        """
class Detector:
    """
    A detector, which turns one received frame and its channel into soft bits.

    A frame or window that does not suit the method raises ValueError.

    - `modulation`: That of the data symbols.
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

    Example:

        >>> frame = otfs.preset_frame("paper")
        >>> bits = np.random.default_rng(0).integers(0, 2, 2 * frame.data_cell_count)
        >>> grid = otfs.kernel.CellLayout(frame).place(otfs.kernel.map_bits("qpsk", bits))
        >>> channel = otfs.ChannelState.from_paths(frame, [(1, 0, 90), (0.5, 2, -300)], 0.01)
        >>> tf = otfs.kernel.ChannelOperator(frame).apply(channel, otfs.isfft(grid, frame))
        >>> np.array_equal(otfs.kernel.Detector(frame, "ep").detect(tf, channel) > 0, bits)
        True
    """
    def __init__(self, frame: _native.FrameFormat, method: str = 'ep', modulation: str = 'qpsk', *, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
    def detect(self, tf: numpy.typing.ArrayLike, channel: _native.ChannelState, prior_bits: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
        """
        Return the soft bits for a received (N, M) TF grid, taken after the RX window, and its channel.

        The result is flat, with `bits_per_symbol` values ln(P(1) / P(0)) for each unknown data cell in
        turn. `prior_bits` has the same shape, and holds what a decoder adds to each bit. EP and MMSE
        use it and leave it out of the result, which is then extrinsic. The other methods ignore it.
        """
    def detect_antennas(self, tf: list[numpy.ndarray], channels: list[_native.ChannelState], prior_bits: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
        """
        Return soft bits as `detect` does, from a list of TF grids and a list of their channels.

        There may be 1 to 4 antennas, with independent noise. Only MMSE and EP take several.
        """
    def expect_grid(self, soft_bits: numpy.typing.ArrayLike) -> tuple:
        """
        Return the mean (N, M) grid that soft bits describe, pilot included, and its mean variance.
        """
    def set_known_data(self, symbols: numpy.typing.ArrayLike) -> None:
        """
        Declare that the first data cells hold these complex symbols. They then yield no soft bits.
        """
    def set_modulation(self, modulation: str) -> None:
        """
        Set the modulation of the data symbols, from the next frame.
        """
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        """
        Set the TX and RX `Window` that frames have passed through. None is rectangular.
        """
    @property
    def symbol_variance(self) -> float:
        """
        The error variance of those estimates, relative to a symbol's unit energy.
        """
    @property
    def symbols(self) -> numpy.ndarray:
        """
        The last frame's estimates of the data symbols, with shape (data_cell_count,).
        """
class MatchedFilterBound(Detector):
    """
    A reference detector that is told what was sent, and cancels all symbols but the one it detects.
    """
    def __init__(self, frame: _native.FrameFormat, modulation: str = 'qpsk') -> None:
        ...
    def set_sent_grid(self, grid: numpy.typing.ArrayLike) -> None:
        """
        Give it the (N, M) delay-Doppler grid that was sent. Call this before each `detect`.
        """
class JointDetector:
    """
    A `SubspaceEstimator` and a `Detector` that take turns on each frame.

    It estimates from the pilot and detects. Then it estimates from the soft decisions and detects
    again, `reestimations` times. The other arguments are those of `Detector`.
    """
    def __init__(self, frame: _native.FrameFormat, method: str = 'ep', modulation: str = 'qpsk', *, reestimations: int = 2, iterations: int = 0, damping: float = 0.0, taps: int = 0, one_tap: bool = False) -> None:
        ...
    def detect(self, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return flat soft bits ln(P(1) / P(0)) for an (N, M) TF grid, taken after the RX window.
        """
    def set_windows(self, tx: _native.Window | None = None, rx: _native.Window | None = None) -> None:
        """
        Set the TX and RX `Window` that frames have passed through. None is rectangular.
        """
    @property
    def channel(self) -> _native.ChannelState:
        """
        A copy of the last frame's final `ChannelState`.
        """
    @property
    def detector(self) -> Detector:
        """
        The `Detector` inside, which has the last frame's symbols.
        """
    @property
    def estimator(self) -> SubspaceEstimator:
        """
        The `SubspaceEstimator` inside, which can be told N0.
        """
class OptimalWindow:
    """
    The TX window that minimises the MMSE detector's error, by mercury/water filling.

    With λ[n, m] as each TF cell's SNR, |U|² is the water level less the mercury and 1/λ, or 0 if
    that is negative. It is the optimum with ideal pulses.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def design(self, channel: _native.ChannelState) -> _native.Window:
        """
        Return the `Window` for this `ChannelState`. A channel of zeros gives the rectangular one.
        """
    @property
    def inverse_gains(self) -> numpy.ndarray:
        """
        The last design's 1/λ, with shape (N, M). It is infinite where the channel is 0.
        """
    @property
    def mercury_levels(self) -> numpy.ndarray:
        """
        The last design's depth of mercury in each cell, with shape (N, M).
        """
    @property
    def water_level(self) -> float:
        """
        The last design's water level 1/η, in units of the mean |U|².
        """
class SymplecticFft:
    """
    The unitary transforms between the delay-Doppler grid and the time-frequency (TF) grid.

    The ISFFT is X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM). With a lattice of pilots it
    acts on the data columns alone, and moves the pilot columns to their subcarriers.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def isfft(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the (N, M) TF grid for an (N, M) delay-Doppler grid.
        """
    def sfft(self, tf: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the (N, M) delay-Doppler grid for an (N, M) TF grid.
        """
class Multicarrier:
    """
    The modulator between the TF grid and samples: a unitary IFFT for each symbol, and the prefix.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def demodulate(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the grid of shape (N, M) for one aligned frame of `frame.frame_len` samples.
        """
    def modulate(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the `frame.frame_len` samples, prefixes included, for a grid of shape (N, M).
        """
class Modulator:
    """
    The modulator between the delay-Doppler grid and samples, with no window.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def demodulate(self, samples: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the grid of shape (N, M) for one aligned frame of `frame.frame_len` samples.
        """
    def modulate(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the `frame.frame_len` samples, prefixes included, for a grid of shape (N, M).
        """
class CellLayout:
    """
    Where the data, the pilot and the guard lie on the grid. Data fill their cells row by row.
    """
    def __init__(self, frame: _native.FrameFormat) -> None:
        ...
    def extract(self, grid: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the data cells of an (N, M) grid, with shape (data_cell_count,).
        """
    def place(self, data: numpy.typing.ArrayLike) -> numpy.ndarray:
        """
        Return the (N, M) grid with these `frame.data_cell_count` symbols, the pilot and the guard.
        """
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
    A transmitter that turns packets into bursts of complex samples, with I and Q within ±1.

    A burst has shape (samples,), or (2, samples) with two transmit antennas. `burst` sends one
    packet alone. To let packets share bursts in air format 2, call `enqueue` while `has_room`, and
    then `next_burst`.
    """
    def __init__(self, link: _native.LinkConfig) -> None:
        ...
    def burst(self, payload: typing_extensions.Buffer, sequence: int = 0, more: bool = False) -> numpy.ndarray:
        """
        Return the samples of one packet of 1 to 65,535 bytes, sent alone. Any queue is discarded.

        In air format 2 a long packet makes several bursts, end to end. `sequence` is sent modulo 2²⁰,
        and `more` tells the receiver that another packet of the same file follows.
        """
    def coded_bits(self) -> numpy.ndarray:
        """
        Return the last burst's coded bits, one to a byte: what a report's `hard_bits` should be.
        """
    def enqueue(self, payload: typing_extensions.Buffer, sequence: int, more: bool = False, stream: int = 0) -> None:
        """
        Queue a packet for `next_burst`. Consecutive packets of one `stream` can share a burst.
        """
    def has_room(self) -> bool:
        """
        Return whether one more packet could join the next burst.
        """
    def header_for(self, message_bytes: int) -> _native.BurstHeader:
        """
        Return the link's `BurstHeader` for a message of your own, in air format 2.
        """
    def message_burst(self, header: _native.BurstHeader, message: typing_extensions.Buffer) -> numpy.ndarray:
        """
        Return the samples of a burst with this `BurstHeader` and these bytes, in air format 2.
        """
    def next_burst(self) -> numpy.ndarray:
        """
        Return the samples of one burst, with as much of the queue as it holds.
        """
    def queued(self) -> int:
        """
        Return how many packets have not yet been wholly taken into bursts.
        """
class PacketReceiver:
    """
    A receiver that finds and decodes bursts in a stream of complex samples at any scale.

    `process`, `finish` and `mark_gap` return the packets that they complete, as a list of
    (metadata, payload). Neither the threads nor how the stream is cut into calls changes what comes
    out. The metadata are a dictionary with `sequence`, `more`, `modulation`, `code_rate`,
    `sample_start`, `sample_count`, `snr_db`, `evm`, `carrier_offset_hz`, `delay_spread_s` and
    `doppler_spread_hz`, and in air format 2 `stream`.

    - `threads`: How many decode. 1 is the caller's own, and 0 chooses by the link.
    - `monitoring`: Whether the metadata also hold the first frame's `symbols` and streamed
      `channel`.
    - `thorough`: Whether to take no short cuts, so as to measure what they cost.
    - `hard_bits`: Whether reports hold the first attempt's decisions on the coded bits.
    - `live`: As for the block `receiver`. `process` then waits for the decoders for at most half the
      time that its samples last, and a later call returns what they finish after that.

    Example:

        >>> link = otfs.preset("mobile")
        >>> samples = otfs.kernel.PacketTransmitter(link).burst(b"hello")
        >>> receiver = otfs.kernel.PacketReceiver(link)
        >>> [payload for metadata, payload in receiver.process(samples) + receiver.finish()]
        [b'hello']
    """
    def __init__(self, link: _native.LinkConfig, threads: int = 1, monitoring: bool = False, thorough: bool = False, hard_bits: bool = False, live: bool = False) -> None:
        ...
    def counters(self) -> dict:
        """
        Return the counts so far as a dictionary.

        - `samples`, `bad_samples`: The samples in, and those that were NaN, infinite or above 1e9.
        - `gaps`: The breaks in the stream that the receiver was told of.
        - `preambles`: The bursts found. Each ends as one of the `good_bursts`, `header_errors`,
          `crc_errors`, `truncated` or `dropped_bursts`.
        - `packets`, `payload_bytes`: What was delivered.
        - `missed`: The sequence numbers skipped between delivered packets.
        - `frames`, `retries`: The frames demodulated, and the further attempts on those that failed.
        - `pulses`, `blanked_samples`, `notched_samples`: What the conditioning removed.
        - `hurried_bursts`, `dropped_bursts`: When a live receiver was behind, the bursts that failed with
          attempts left out, and those that it did not try at all.
        """
    def finish(self) -> list:
        """
        End the stream, and return its last packets. A new stream may follow.
        """
    def mark_gap(self) -> list:
        """
        Declare that samples were lost here, and return the packets that came before.
        """
    def process(self, samples: numpy.typing.ArrayLike) -> list:
        """
        Take the next samples, of shape (samples,) or (antennas, samples), and return the packets.
        """
    def take_reports(self) -> list:
        """
        Return a dictionary for each burst found since the last call, whether it failed or not.

        Each has an `outcome` ('delivered',
    'header_error', 'crc_error' or 'truncated'), `sample_start`,
        `sample_count`, `level_db`, `carrier_offset_hz`, `packets` and `retries`. It also has whatever
        else is known, such as `snr_db` and the header's fields. Beyond 8 MiB, reports from before the
        latest call that took samples are forgotten.
        """
    def threads(self) -> int:
        """
        Return the number of threads that decode.
        """
def _add_echo(sent: numpy.typing.ArrayLike, shape: tuple[float, float, float, float, float], gain: complex, received: numpy.typing.ArrayLike) -> None:
    ...
def _best_attempt_count(costs_s: list[float], needed_attempts: list[int]) -> int:
    """
    For tests: a live receiver's choice, after messages that needed so many attempts.
    """
def _burst_code(frame: _native.FrameFormat, header: _native.BurstHeader) -> tuple[int, int]:
    """
    A burst's cells, and its code's base graph.
    """
def _cancel_interference(frame: _native.FrameFormat, slope: numpy.typing.ArrayLike, curvature: numpy.typing.ArrayLike, sent: numpy.typing.ArrayLike) -> numpy.ndarray:
    """
    For tests: what the recursive filters add to one symbol, from its lowest subcarrier.
    """
def _denoise_by_table(modulation: str, variance: float, values: numpy.typing.ArrayLike) -> tuple:
    """
    For tests: TabulatedDenoiser's means, and its mean slope.
    """
def _equalize_band(response: numpy.typing.ArrayLike, slope: numpy.typing.ArrayLike, weights: numpy.typing.ArrayLike, residual: numpy.typing.ArrayLike, prior_mean: numpy.typing.ArrayLike, prior_precision: numpy.typing.ArrayLike, guess: numpy.typing.ArrayLike, reach: int, fft_size: int) -> tuple:
    """
    For tests: one symbol through BandEqualizer. Gives the mean, variance and residual.
    """
def _match_echo(sent: numpy.typing.ArrayLike, shape: tuple[float, float, float, float, float], received: numpy.typing.ArrayLike) -> numpy.ndarray:
    ...
def best_simd_level() -> str:
    """
    Return the widest SIMD level that this processor runs: 'plain', 'avx2' or 'avx512'.
    """
def combine_soft_bits(code: _native.LdpcCode, soft_bits: numpy.typing.ArrayLike, soft_buffer: numpy.typing.ArrayLike | None = None) -> numpy.ndarray:
    """
    Return a new soft buffer, of shape (soft_buffer_len,), with one more transmission added.

    This is for incremental redundancy. `soft_bits` has shape (coded_bits,), and `soft_buffer` is an
    earlier result or None. Transmissions may differ in redundancy version, size and modulation, as
    long as the message and the base graph stay the same.
    """
def constellation_points(modulation: str) -> numpy.ndarray:
    """
    Return a modulation's complex points. Point i carries the bits of i, most significant first.

    They have unit mean energy and the Gray labels of 3GPP TS 38.211, except that BPSK is real.
    """
def crc32(data: numpy.typing.ArrayLike, previous: int = 0) -> int:
    """
    Return the CRC-32 of zlib over an array of bytes. Give an earlier result to continue it.
    """
def crc_of_bits(crc: str, bits: numpy.typing.ArrayLike) -> int:
    """
    Return a CRC of 3GPP TS 38.212 over bits, as an integer whose highest bit is sent first.

    `crc` is '6',
    '11',
    '16',
    '24a', '24b' or '24c'.
    """
def demap_symbols(modulation: str, symbols: numpy.typing.ArrayLike, variance: float) -> numpy.ndarray:
    """
    Return flat, exact soft bits ln(P(1) / P(0)) for symbols in complex Gaussian noise.
    """
def denoise_symbols(modulation: str, symbols: numpy.typing.ArrayLike, variance: float, prior_bits: numpy.typing.ArrayLike | None = None) -> tuple:
    """
    Return the posterior means of symbols in complex Gaussian noise, and their mean variance.

    The means are a flat array. `prior_bits` may hold a finite soft value for each bit.
    """
def expect_symbols(modulation: str, soft_bits: numpy.typing.ArrayLike) -> tuple:
    """
    Return the flat means of the symbols that soft bits describe, and their mean variance.
    """
def map_bits(modulation: str, bits: numpy.typing.ArrayLike) -> numpy.ndarray:
    """
    Return a flat array with one complex symbol for each `bits_per_symbol` bits.
    """
def parse_header(data: typing_extensions.Buffer) -> typing.Any:
    """
    Return the arguments of `serialize_header` as a dictionary, or None for an invalid header.
    """
def resample(samples: numpy.typing.ArrayLike, input_rate_hz: float, output_rate_hz: float) -> numpy.ndarray:
    """
    Return a flat array of n complex samples at another rate: ⌈n · ratio⌉ of them, with no delay.

    The rates may differ by a factor of up to 64. Within ±0.44 of the lower rate, the error is below
    −62 dB.
    """
def scrambling_sequence(length: int, seed: int = 1330923091) -> numpy.ndarray:
    """
    Return `length` bits of the Gold sequence of 3GPP TS 38.211, with `seed` as its c_init.

    With the default seed, this is what `frame_mapper` adds to each frame's bits.
    """
def serialize_header(payload_bytes: int, modulation: str = 'qpsk', code_rate: str = '1/2', sequence: int = 0, more: bool = False) -> bytes:
    """
    Return the 8 bytes of a packet header in air format 1, CRC included.
    """
def set_simd_level(level: str) -> None:
    """
    Make this process use 'plain', 'avx2' or 'avx512' code, up to `best_simd_level()`.
    """
def simd_level() -> str:
    """
    Return the SIMD level that this process uses, which is the best until it is set.
    """
_echo_block_len: int = 64
