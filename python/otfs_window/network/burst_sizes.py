"""What a link's bursts carry, and how long they last, in each mode."""

from .._native import MODES, BurstHeader, LinkConfig, kernel

# The longest status, and a useful piece besides.
_LEAST_CAPACITY_BYTES = 128
# The link layer's periods of polling are fixed, and longer polls would leave no time for data.
_LONGEST_BURST_S = 0.1


class BurstSizes:
    """Every `mcs` here is an index into MODES."""

    def __init__(self, link: LinkConfig) -> None:
        if link.air_format != 2:
            raise ValueError("a two-way link needs air format 2, such as the preset mobile")
        if link.transmit_antennas > 1:
            raise ValueError("a two-way link sends one layer from one antenna; it may receive on 4")
        if link.max_burst_s > _LONGEST_BURST_S:
            raise ValueError(
                f"a two-way link needs max_burst_s of at most {_LONGEST_BURST_S:g}; "
                f"this link has {link.max_burst_s:.3g}"
            )
        self._frame, self._rate_hz = link.frame, link.sample_rate_hz
        plain = link.replace(mcs=None, modulation="qpsk", code_rate="1/2")
        self._sizers = [kernel._BurstSizer(plain.replace(mcs=mcs)) for mcs in range(len(MODES))]
        self.capacity_bytes = [sizer.capacity_bytes() for sizer in self._sizers]
        self.longest_s: float = link.max_burst_s
        if self.capacity_bytes[0] < _LEAST_CAPACITY_BYTES:
            raise ValueError(
                f"max_burst_s is too short for a two-way link: the lowest mode must carry "
                f"{_LEAST_CAPACITY_BYTES} bytes, and carries {max(self.capacity_bytes[0], 0)}"
            )

    def header_for(self, mcs: int, message_bytes: int) -> BurstHeader:
        return self._sizers[mcs].header_for(message_bytes)

    def duration_s(self, mcs: int, header: BurstHeader) -> float:
        return self._sizers[mcs].burst_len(header) / self._rate_hz

    def cells_and_base_graph(self, header: BurstHeader) -> tuple[int, int]:
        return kernel._burst_code(self._frame, header)
