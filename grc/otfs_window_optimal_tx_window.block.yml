id: otfs_window_optimal_tx_window
label: OTFS Optimal TX Window
category: '[OTFS]/Windows'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: csi
    label: CSI
    dtype: enum
    default: perfect
    options: [perfect, delayed, latest]
    option_labels: [Perfect, Feedback with a fixed delay, Latest feedback]
-   id: delay_frames
    label: Delay (frames)
    dtype: int
    default: '1'
    hide: ${ 'none' if csi == 'delayed' else 'all' }

inputs:
-   label: in
    dtype: complex
-   label: channel
    dtype: complex
    hide: ${ csi != 'perfect' }
-   id: csi
    domain: message
    hide: ${ csi == 'perfect' }

outputs:
-   label: out
    dtype: complex
-   label: power
    dtype: float
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ 1 <= delay_frames <= 256 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.optimal_tx_window(${frame}, '${csi}', ${delay_frames})

documentation: |-
    Applies the mercury/water-filling window, which minimises the MMSE detector's error, computed afresh for each frame. Until there is usable CSI the window is rectangular.

    With a fixed delay the block waits for the report on the frame that many frames back, so runs repeat exactly. With the latest feedback it never waits. Feedback helps only if the channel changes little during the delay.

    Inputs
    in: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.
    channel: for perfect CSI. From an OTFS Channel Source with the same model, SNR and seed as the channel.
    csi: for feedback. Reports from OTFS CSI Feedback.

    Outputs
    out: the windowed grid. Each frame is tagged with the window it got, for the estimator and the detector.
    power: optional. |U[n, m]|², N × M values a frame.

file_format: 1
