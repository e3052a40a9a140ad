id: otfs_window_sfft_demodulator
label: OTFS SFFT Demodulator
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part

inputs:
-   label: tf
    dtype: complex

outputs:
-   label: grid
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.sfft_demodulator(${frame})

documentation: |-
    The unitary transform from the time-frequency grid to the delay-Doppler grid: the inverse of OTFS ISFFT Modulator.

    Inputs
    tf: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.

    Outputs
    grid: N × M values a frame, Doppler bin k and delay bin l at index k·M + l.

file_format: 1
