"""Links of air format 2 that may meet some demands, ranked by a rough model.

The model only draws up a short list. A trial chooses from it.
"""

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .._native import FrameFormat, LinkConfig, mcs_for_snr
from .._ranges import doppler_range_hz
from .._tables import LARGEST_PAYLOAD_BYTES
from ..presets import preset
from .demands import Demands

# Multiples of 12, so that three quarters of an FFT with small factors holds them.
_SUBCARRIER_COUNTS = sorted(base << n for base in (24, 36) for n in range(9) if base << n <= 6144)
_PILOT_SPACINGS = (16, 12, 8, 6, 4)
_FRAME_SYMBOLS = 16
# The receiver's range of Doppler shifts ends at 3.5 bins of 16. Its first guess takes 0.9 of that.
_LARGEST_DOPPLER_BINS, _GUESSED_SHARE = 3, 0.9
# `mobile` has 2.5 pilots for each unknown of the channel that its frame allows.
_PILOTS_FOR_EACH_UNKNOWN = 2.0
# Beside the delays, the prefix holds the error in timing, the shaped edge and the filters' tails.
_PREFIX_MARGIN, _PREFIX_SPARE_LEN = 1.25, 8
# The share of the interference between carriers that the equaliser leaves. On `mobile` in fast EVA
# that interference is at -16 dB, and the densest mode needs 29 dB.
_LEFT_INTERFERENCE = 0.05
# A choice: oscillators wander, so even a still link is planned for this share of its carrier.
_LEAST_SPREAD_SHARE = 1e-8
# A choice: a symbol or a burst that is twice as long must be expected to gain this much.
_GAIN_FOR_DOUBLING = 0.01
_BURST_SHARES = (1, 1 / 2, 1 / 4, 1 / 8)
_SHORT_LIST_LEN = 3
# With so few tones in a period, many paths hide one another from the preamble's search. At 36
# subcarriers and 20 cells of delay, 4 periods lost 12 bursts of 100, and 8 periods lost 6.
_FEW_SUBCARRIERS, _MANY_DELAY_CELLS, _LONG_PREAMBLE_REPEATS = 72, 4, 8
# For a channel that no frame covers, from trials of ±16 Hz over 5 ms at 12 kHz: the range of
# Doppler over the subcarrier spacing; how far paths may drift in a burst, over the delay spread;
# and the fastest mode worth a try.
_OVERSPREAD_DOPPLERS, _OVERSPREAD_DRIFTS, _OVERSPREAD_MCS = (0.13, 0.23), (0.5, 0.75, 1), 5


@dataclass(frozen=True)
class _Numerology:
    subcarriers: int
    pilot_spacing: int
    delay_span_s: float
    prefix_s: float
    spread_hz: float
    burst_s: float


def _oversampling(demands: Demands) -> float:
    """The receiver searches 1/16 of the sample rate, so a large shift needs a higher rate."""
    for ratio in (4 / 3, 2, 8 / 3, 4):
        if 16 * demands.shift_hz <= ratio * demands.bandwidth_hz:
            return ratio
    raise ValueError(
        f"the common shift and the oscillators' error come to {demands.shift_hz:,.0f} Hz, and a "
        f"receiver searches at most a quarter of its bandwidth: use at least "
        f"{4 * demands.shift_hz:,.0f} Hz of it, or remove the shift before the receiver"
    )


def _link(demands: Demands, sizes: _Numerology) -> LinkConfig:
    """Raises ValueError if the sizes make no link."""
    fft_size = round(sizes.subcarriers * _oversampling(demands))
    spacing_hz = demands.bandwidth_hz / sizes.subcarriers
    rate_hz = fft_size * spacing_hz
    prefix_len = max(min(math.ceil(sizes.prefix_s * rate_hz), fft_size // 2), 2)
    spread_bins = sizes.spread_hz * _FRAME_SYMBOLS * (fft_size + prefix_len) / rate_hz
    delay_cells = math.ceil(sizes.delay_span_s * demands.bandwidth_hz)
    frame = FrameFormat(
        _FRAME_SYMBOLS,
        sizes.subcarriers,
        "cp",
        prefix_len,
        fft_size=fft_size,
        subcarrier_spacing_hz=spacing_hz,
        max_doppler_bins=min(math.ceil(spread_bins / _GUESSED_SHARE), _LARGEST_DOPPLER_BINS),
        # With a delay of half a symbol, the densest lattice's alias has no Doppler to tell it by.
        max_delay_bins=min(
            delay_cells, prefix_len * sizes.subcarriers // fft_size, sizes.subcarriers // 2 - 1
        ),
        pilot="lattice",
        pilot_len=sizes.subcarriers // sizes.pilot_spacing,
        channel_terms=3,
    )
    is_crowded = sizes.subcarriers <= _FEW_SUBCARRIERS and delay_cells > _MANY_DELAY_CELLS
    mobile = preset("mobile")
    return LinkConfig(
        frame,
        reestimations=mobile.reestimations,
        preamble_repeats=_LONG_PREAMBLE_REPEATS if is_crowded else mobile.preamble_repeats,
        max_carrier_offset_hz=min(float(f"{demands.shift_hz + 4 * spacing_hz:.4g}"), rate_hz / 16),
        max_burst_s=sizes.burst_s,
    )


def full_burst(link: LinkConfig) -> tuple[int, int]:
    """How many packets, of how many bytes, all but fill the longest burst."""
    size_bytes = link.payload_capacity(2**20)
    if size_bytes < LARGEST_PAYLOAD_BYTES:
        return 1, size_bytes
    packets = link.max_burst_s * link.sample_rate_hz / link.burst_len(size_bytes)
    return math.ceil(packets), int(size_bytes * packets / math.ceil(packets))


def offered_bps(link: LinkConfig) -> float:
    """The goodput of a backlog, if no burst is lost."""
    packets, size_bytes = full_burst(link)
    return 8 * packets * size_bytes / link.max_burst_s


def _unknowns_per_cell(demands: Demands, sizes: _Numerology) -> float:
    """The area of the channel's spreading function, each side widened by its resolution."""
    delay_s = sizes.delay_span_s + 1 / demands.bandwidth_hz
    doppler_hz = 2 * sizes.spread_hz + 1 / sizes.burst_s
    return delay_s * doppler_hz * (1 + sizes.prefix_s * demands.bandwidth_hz / sizes.subcarriers)


def _merit(demands: Demands, sizes: _Numerology, link: LinkConfig) -> float:
    """The capacity of the data cells, less a charge for long symbols and bursts."""
    frame = link.frame
    interference = (math.pi * sizes.spread_hz / frame.subcarrier_spacing_hz) ** 2 / 6
    noise = 10 ** (-demands.snr_db / 10) + _LEFT_INTERFERENCE * interference
    sinr = 1 / (noise * (1 + _unknowns_per_cell(demands, sizes) * sizes.pilot_spacing))
    link = link.replace(mcs=mcs_for_snr(10 * math.log10(sinr)))
    cells_per_s = offered_bps(link) / link.mode.bits_per_cell
    doublings = math.log2(sizes.subcarriers * sizes.burst_s)
    return float(cells_per_s * math.log2(1 + sinr) / (1 + _GAIN_FOR_DOUBLING) ** doublings)


def _grids(demands: Demands, subcarriers: int) -> Iterator[_Numerology]:
    """For each length of burst, with the densest lattice and a prefix that holds every delay."""
    spare_s = _PREFIX_SPARE_LEN / (4 / 3 * demands.bandwidth_hz)
    symbol_s = subcarriers / demands.bandwidth_hz + demands.max_delay_s + spare_s
    # As long as the presets' bursts, whose limits come from the receiver's memory.
    mobile, wide = preset("mobile"), preset("mobile-wide")
    symbols = min(
        _burst_symbols(mobile), _burst_symbols(wide) * wide.frame.delay_bins / subcarriers
    )
    longest_s = min(symbols * symbol_s, demands.max_burst_s)
    for share in _BURST_SHARES:
        burst_s = min(float(f"{share * longest_s:.3g}"), demands.max_burst_s)
        span_s = demands.delay_span_s(burst_s)
        spread_hz = max(demands.spread_hz(burst_s), _LEAST_SPREAD_SHARE * demands.carrier_hz)
        prefix_s = _PREFIX_MARGIN * span_s + spare_s
        yield _Numerology(subcarriers, _PILOT_SPACINGS[-1], span_s, prefix_s, spread_hz, burst_s)


def _burst_symbols(link: LinkConfig) -> float:
    return link.max_burst_s * link.sample_rate_hz / link.frame.symbol_len


def covers(demands: Demands, link: LinkConfig) -> bool:
    """Whether every path stays within the frame's ranges of delay and Doppler for a burst."""
    frame, burst_s = link.frame, link.max_burst_s
    guessed_range_hz = _GUESSED_SHARE * doppler_range_hz(frame)
    return (
        demands.spread_hz(burst_s) <= guessed_range_hz
        and demands.delay_span_s(burst_s) * demands.bandwidth_hz <= frame.max_delay_bins
    )


def _lattices(demands: Demands, grid: _Numerology) -> Iterator[tuple[_Numerology, LinkConfig]]:
    """Those that are dense enough, the sparsest first."""
    for spacing in _PILOT_SPACINGS:
        is_enough = _unknowns_per_cell(demands, grid) * spacing * _PILOTS_FOR_EACH_UNKNOWN <= 1
        if grid.subcarriers % spacing == 0 and (is_enough or spacing == grid.pilot_spacing):
            sizes = replace(grid, pilot_spacing=spacing)
            with contextlib.suppress(ValueError):
                if covers(demands, link := _link(demands, sizes)):
                    yield sizes, link


def covering_links(demands: Demands) -> list[LinkConfig]:
    """The likeliest, each with another subcarrier spacing; then the first with more pilots."""
    _oversampling(demands)
    best_of_each = []
    for subcarriers in _SUBCARRIER_COUNTS:
        rated = []
        for grid in _grids(demands, subcarriers):
            if lattices := list(_lattices(demands, grid)):
                with contextlib.suppress(ValueError):  # a short burst may not hold a slow mode
                    rated.append((_merit(demands, *lattices[0]), [link for _, link in lattices]))
        if rated:
            best_of_each.append(max(rated, key=lambda entry: entry[0]))
    best_of_each.sort(key=lambda entry: -entry[0])
    chosen = [links for _, links in best_of_each[:_SHORT_LIST_LEN]]
    return [links[0] for links in chosen] + (chosen[0][1:][:2][-1:] if chosen else [])


def overspread_links(demands: Demands) -> list[LinkConfig]:
    """For a channel that no frame covers: they give up the latest echoes, and need a slow mode."""
    links: list[LinkConfig] = []
    if 2 * demands.spread_hz(0) * demands.max_delay_s > 1 / _PILOT_SPACINGS[-1]:
        return links  # the channel has more unknowns than any lattice has pilots
    lowest, highest = _OVERSPREAD_DOPPLERS
    drift_s_per_s = demands.delay_span_s(1) - demands.max_delay_s
    for subcarriers, drift in itertools.product(_SUBCARRIER_COUNTS, _OVERSPREAD_DRIFTS):
        longest = next(_grids(demands, subcarriers))
        if lowest <= longest.spread_hz * subcarriers / demands.bandwidth_hz <= highest:
            burst_s = float(f"{drift * demands.max_delay_s / max(drift_s_per_s, 1e-30):.3g}")
            sizes = replace(
                longest, prefix_s=2 / 3 * demands.max_delay_s, burst_s=min(burst_s, longest.burst_s)
            )
            with contextlib.suppress(ValueError):
                # A weak preamble is easily placed a tone off, so search no wider than needed.
                link = _link(demands, sizes).replace(
                    mcs=_OVERSPREAD_MCS,
                    max_carrier_offset_hz=math.ceil(demands.shift_hz + demands.doppler_hz),
                )
                links += [link] * (link not in links)
    return links
