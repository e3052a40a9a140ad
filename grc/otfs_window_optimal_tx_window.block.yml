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
    Shares the transmit power among the time-frequency cells so as to minimise the MMSE detector's error, a rule known as mercury/water-filling. It computes this window afresh for each frame, from channel state information (CSI). Until there is usable CSI, the window is rectangular.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    CSI: Perfect CSI is this very frame's channel. With a fixed delay, the block waits for the report on an earlier frame, so runs repeat exactly. With the latest feedback it never waits. Feedback helps only if the channel changes little during the delay.
    Delay (frames): The report is this many frames old, from 1 to 256. Use 2 or more if a block in the loop may hold back the end of a frame, as OTFS Channel Emulator and the stock arithmetic blocks do. The block logs a warning when it has waited two seconds.

    Inputs
    in: This takes the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.
    channel: For perfect CSI, connect the OTFS Channel Source that also feeds OTFS Driven Channel.
    csi: For feedback, connect OTFS CSI Feedback.

    Outputs
    out: This gives the windowed grid. Each frame carries its window in a tx_window tag, for the estimator and the detector.
    power: This optional output gives the window's power |U[n, m]|², as N × M values for each frame.

file_format: 1
