"""Qt displays for flowgraphs. `otfs_window` does not import this module, so it needs no screen."""

import html
from collections import deque
from typing import Any

import numpy as np
import pmt
import PyQt5.QtCore  # noqa: F401 (pyqtgraph would otherwise prefer Qt 6, which GNU Radio cannot use)
import pyqtgraph
from numpy.typing import NDArray
from PyQt5 import QtCore, QtWidgets

from ._checks import require_range
from ._native import ChannelState, FrameFormat
from .blocks.python_block import PythonBlock
from .waveform import sfft

__all__ = ["heat_map", "link_statistics", "target_map"]

_MOST_NOTES = 8
_COUNTER_LABELS = {
    "preambles": "Preambles found",
    "header_errors": "Header errors",
    "crc_errors": "CRC errors",
    "truncated": "Bursts cut short",
    "dropped_bursts": "Bursts dropped (CPU)",
    "packets": "Packets received",
    "missed": "Packets missed",
    "gaps": "Gaps in the stream",
}
# Label, scale and format.
_PACKET_FIELDS = {
    "snr_db": ("SNR", 1, "{:.1f} dB"),
    "evm": ("EVM", 100, "{:.1f} %"),
    "carrier_offset_hz": ("Carrier offset", 1e-3, "{:.2f} kHz"),
    "doppler_spread_hz": ("Doppler spread", 1, "{:.0f} Hz"),
    "delay_spread_s": ("Delay spread", 1e6, "{:.2f} µs"),
    "sequence": ("Sequence number", 1, "{:.0f}"),
}


class _LatestPdu(PythonBlock):
    """A display that draws only its newest PDU, on a timer, so a slow screen holds nothing up."""

    def __init__(self, name: str, widget: QtWidgets.QWidget, update_period_s: float) -> None:
        require_range("update_period_s", update_period_s, 0.01, 60)
        super().__init__(name, None, None)
        self._widget = widget
        self._latest: pmt.pmt_base | None = None
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self._keep)
        self._timer = QtCore.QTimer(widget)
        self._timer.timeout.connect(self._refresh_guarded)
        self._timer.start(round(1000 * update_period_s))

    def qwidget(self) -> QtWidgets.QWidget:
        """Return the PyQt widget, to add to a layout."""
        return self._widget

    def refresh(self) -> None:
        """Draw now. Call it only from Qt's thread."""
        raise NotImplementedError

    def _refresh_guarded(self) -> None:
        # PyQt aborts the whole program on an exception in a slot.
        if self.error is None:
            with self._keeping_errors():
                self.refresh()

    def _keep(self, message: pmt.pmt_base) -> None:
        if pmt.is_pdu(message):
            self._latest = message
        else:
            self.logger.warn("ignored a message that is not a PDU")


class _ColourMap(_LatestPdu):
    """An image with a colour scale, on axes in seconds and hertz."""

    def __init__(
        self, name: str, lowest: float, highest: float, title: str, update_period_s: float
    ) -> None:
        plot = pyqtgraph.PlotWidget(background="w")
        super().__init__(name, plot, update_period_s)
        self._plot = plot
        self._image = pyqtgraph.ImageItem(axisOrder="row-major")
        self._scale = pyqtgraph.ColorBarItem(colorMap="viridis", interactive=False, width=14)
        self._scale.setImageItem(self._image, insert_in=plot.getPlotItem())
        self.set_range(lowest, highest)
        plot.addItem(self._image)
        plot.setDefaultPadding(0)
        plot.setMinimumSize(320, 260)
        plot.setTitle(html.escape(title), color="k", bold=True)
        for axis in (plot.getAxis("bottom"), plot.getAxis("left"), self._scale.axis):
            axis.setTextPen("k")

    def set_range(self, lowest: float, highest: float) -> None:
        """Set the values at the two ends of the colour scale, in the units of the map."""
        if not -np.inf < lowest < highest < np.inf:
            raise ValueError(f"lowest must be below highest; got {lowest} and {highest}")
        self._scale.setLevels((lowest, highest))

    def _label(self, across: str, up: str) -> None:
        self._plot.setLabel("bottom", across, "s")
        self._plot.setLabel("left", up, "Hz")


class heat_map(_ColourMap):
    """A display that draws the grids arriving as PDUs on 'in', against physical axes.

    A PDU of floats has N rows. A complex PDU is a channel of `channel_len` items, and is drawn in
    dB.

    - `plane`: It is 'delay-doppler' for the maps of `delay_doppler_view`, or 'time-frequency' for
      N × M values with their subcarriers in FFT order.
    - `lowest`, `highest`: The values at the two ends of the colour scale.
    - `update_period_s`: The time between drawings.
    """

    def __init__(
        self,
        frame: FrameFormat,
        plane: str = "delay-doppler",
        lowest: float = -50,
        highest: float = 0,
        title: str = "",
        update_period_s: float = 0.1,
    ) -> None:
        if plane not in ("delay-doppler", "time-frequency"):
            raise ValueError(f"plane must be one of delay-doppler, time-frequency; got {plane!r}")
        super().__init__("heat_map", lowest, highest, title, update_period_s)
        self._frame, self._delay_doppler = frame, plane == "delay-doppler"
        self._label(*(("Delay", "Doppler") if self._delay_doppler else ("Time", "Frequency")))

    def refresh(self) -> None:
        """Draw the newest PDU now. Call it only from Qt's thread."""
        message, self._latest = self._latest, None
        if message is None:
            return
        frame, cells = self._frame, self._cells_of(pmt.cdr(message))
        if cells is None:
            self.logger.warn("ignored a PDU that is neither a map nor a channel of this format")
            return
        if self._delay_doppler:
            step_s = frame.samples_per_delay_bin / frame.sample_rate_hz
            step_hz = frame.doppler_bin_hz
        else:
            cells = np.fft.fftshift(cells, axes=1).T
            step_s, step_hz = frame.symbol_len / frame.sample_rate_hz, frame.subcarrier_spacing_hz
        rows, columns = cells.shape
        self._image.setImage(cells, autoLevels=False)
        self._image.setRect(
            -step_s / 2, -(rows // 2 + 0.5) * step_hz, columns * step_s, rows * step_hz
        )

    def _cells_of(self, vector: pmt.pmt_base) -> NDArray[np.floating[Any]] | None:
        frame = self._frame
        if pmt.is_c32vector(vector) and pmt.length(vector) == frame.channel_len:
            cells = ChannelState.from_stream(frame, pmt.c32vector_elements(vector)).terms[0]
            if self._delay_doppler:
                cells = np.fft.fftshift(sfft(cells, frame), axes=0)[:, : frame.max_delay_bins + 1]
                cells /= np.sqrt(frame.cell_count)
            return 20 * np.log10(np.fmax(np.abs(cells), 1e-15))
        columns, left_over = divmod(pmt.length(vector), frame.doppler_bins)
        fewest_columns = 1 if self._delay_doppler else frame.delay_bins
        fits = not left_over and fewest_columns <= columns <= frame.delay_bins
        if fits and pmt.is_f32vector(vector):
            return np.reshape(pmt.f32vector_elements(vector), (frame.doppler_bins, columns))
        return None


class target_map(_ColourMap):
    """A display that draws a `sensor`'s maps, arriving on 'in', with a ring round each target.

    - `lowest`, `highest`: The ends of the colour scale, in dB of echo power over sent power.
    - `trail_len`: How many of the latest maps leave a dot for each of their targets.
    - `update_period_s`: The time between drawings.
    """

    def __init__(
        self,
        lowest: float = -70,
        highest: float = 0,
        title: str = "",
        trail_len: int = 50,
        update_period_s: float = 0.1,
    ) -> None:
        require_range("trail_len", trail_len, 0, 10_000)
        super().__init__("target_map", lowest, highest, title, update_period_s)
        self._label("Delay", "Doppler")
        self._past: deque[NDArray[np.float64]] = deque(maxlen=trail_len)
        self._trail = pyqtgraph.ScatterPlotItem(size=3, pen=None, brush="w")
        self._rings = pyqtgraph.ScatterPlotItem(size=22, pen="w", brush=None)
        self._notes = [pyqtgraph.TextItem("", "w", anchor=(-0.1, 1.2)) for _ in range(_MOST_NOTES)]
        for item in (self._trail, self._rings, *self._notes):
            self._plot.addItem(item, ignoreBounds=True)

    def refresh(self) -> None:
        """Draw the newest map now. Call it only from Qt's thread."""
        message, self._latest = self._latest, None
        if message is None:
            return
        items, vector = pmt.to_python(pmt.car(message)), pmt.cdr(message)
        if not (isinstance(items, dict) and "dopplers_hz" in items and pmt.is_f32vector(vector)):
            self.logger.warn("ignored a PDU that is not a sensor's map")
            return
        shape = np.array([items["rows"], items["columns"]])
        self._image.setImage(np.reshape(pmt.f32vector_elements(vector), shape), autoLevels=False)
        first, last = np.transpose([items["delays_s"], items["dopplers_hz"]])
        cell = (last - first) / np.maximum(shape[::-1] - 1, 1)
        self._image.setRect(*(first - cell / 2), *(last - first + cell))

        places = np.transpose([items["delay_s"], items["doppler_hz"]])
        self._rings.setData(pos=places)
        self._past.append(places)
        self._trail.setData(pos=np.concatenate([places[:0], *self._past]))
        for index, note in enumerate(self._notes):
            note.setVisible(
                index < len(places) and bool(np.isfinite(items["speed_m_per_s"][index]))
            )
            if index < len(places):
                range_m, speed = items["range_m"][index], items["speed_m_per_s"][index]
                note.setText(f"{round(range_m, 1) + 0:.1f} m, {round(speed, 1) + 0:+.1f} m/s")
                note.setPos(*places[index])


class link_statistics(_LatestPdu):
    """A display of a receiver's counters, and of the metadata of its last PDU on 'in'.

    - `receiver`: The `receiver` block whose `counters` are shown.
    - `update_period_s`: The time between updates.
    """

    def __init__(self, receiver: Any, update_period_s: float = 0.2) -> None:
        table = QtWidgets.QWidget()
        super().__init__("link_statistics", table, update_period_s)
        self._receiver = receiver
        self._fields: dict[str, QtWidgets.QLabel] = {}
        layout = QtWidgets.QHBoxLayout(table)
        packet_labels = {key: field[0] for key, field in _PACKET_FIELDS.items()}
        for title, labels in (("Receiver", _COUNTER_LABELS), ("Last packet", packet_labels)):
            layout.addWidget(box := QtWidgets.QGroupBox(title), 1)
            form = QtWidgets.QFormLayout(box)
            for key, label in labels.items():
                self._fields[key] = QtWidgets.QLabel("–")
                self._fields[key].setAlignment(QtCore.Qt.AlignmentFlag.AlignRight)
                self._fields[key].setObjectName(key)
                form.addRow(label, self._fields[key])

    def refresh(self) -> None:
        """Update the table now. Call it only from Qt's thread."""
        counters = self._receiver.counters()
        for key in _COUNTER_LABELS:
            self._fields[key].setText(f"{counters[key]:,}")
        if self._latest is None:
            return
        metadata = pmt.to_python(pmt.car(self._latest)) or {}
        for key, (_, scale, pattern) in _PACKET_FIELDS.items():
            value = metadata.get(key)
            text = pattern.format(value * scale) if isinstance(value, int | float) else "–"
            self._fields[key].setText(text)
