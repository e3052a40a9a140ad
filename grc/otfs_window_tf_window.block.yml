id: otfs_window_tf_window
label: OTFS TF Window
category: '[OTFS]/Windows'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: window
    label: Window
    dtype: raw
    default: None
    hide: ${ 'none' if window is None else 'part' }
-   id: side
    label: Side
    dtype: enum
    default: tx
    options: [tx, rx]
    option_labels: [Transmitter, Receiver]

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ window is None or window.values.shape == frame.shape }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.tf_window(${frame}, ${window}, '${side}')
    callbacks:
    - set_window(${window})

documentation: |-
    Multiplies the time-frequency (TF) grid by a window. Put it after OTFS ISFFT Modulator at the transmitter, or before OTFS SFFT Demodulator at the receiver. Use at most one window block on each side.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Window: Give the ID of an OTFS Window variable, or None for the rectangular window. It can change while running, from one frame to the next.
    Side: This says at which end of the link the block is, and so which tag it writes.

    Inputs
    in: This takes the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.

    Outputs
    out: This gives the windowed grid. The first frame, and each frame on which the window changes, has a tx_window or rx_window tag, so estimators and detectors downstream follow at once.

file_format: 1
