id: otfs_window_multicarrier_modulator
label: OTFS Multicarrier Modulator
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
-   label: samples
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.multicarrier_modulator(${frame})

documentation: |-
    Makes the waveform: a unitary IFFT for each symbol, with empty band edges if the FFT size exceeds M, then the frame's prefix or zeros. It adds no preamble and does not limit the peaks; OTFS Transmitter does both.

    Inputs
    tf: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.

    Outputs
    samples: frame.frame_len samples a frame, at frame.sample_rate_hz.

file_format: 1
