id: otfs_window_isfft_modulator
label: OTFS ISFFT Modulator
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part

inputs:
-   label: grid
    dtype: complex

outputs:
-   label: tf
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.isfft_modulator(${frame})

documentation: |-
    The unitary transform from the delay-Doppler grid to the time-frequency grid:
    X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM).

    Inputs
    grid: N × M values a frame, Doppler bin k and delay bin l at index k·M + l.

    Outputs
    tf: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.

file_format: 1
