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
    Spreads each delay-Doppler symbol over the whole time-frequency grid, by the inverse symplectic finite Fourier transform (ISFFT). OTFS TF Window or OTFS Multicarrier Modulator follows it. The transform is unitary, so it keeps the energy:

    X[n, m] = Σ x[k, l] · exp(j2π(nk/N − ml/M)) / √(NM).

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.

    Inputs
    grid: This takes the delay-Doppler grid. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

    Outputs
    tf: This gives the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.

file_format: 1
