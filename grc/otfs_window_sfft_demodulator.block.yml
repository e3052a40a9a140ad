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
    Turns the time-frequency grid back into the delay-Doppler grid, by the symplectic finite Fourier transform (SFFT). It is the inverse of OTFS ISFFT Modulator. An estimator and a detector follow it.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.

    Inputs
    tf: This takes the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.

    Outputs
    grid: This gives the delay-Doppler grid. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

file_format: 1
