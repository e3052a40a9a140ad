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
    Multiplies the time-frequency grid by a window. Window is the ID of an OTFS Window variable, or None for the rectangular one.

    The window can change while running, from one frame to the next. That frame is tagged, so estimators and detectors downstream follow at once. Use one window block on each side of the link.

    Inputs
    in: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.

    Outputs
    out: the windowed grid, tagged tx_window or rx_window at each change.

file_format: 1
