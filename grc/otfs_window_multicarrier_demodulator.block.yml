id: otfs_window_multicarrier_demodulator
label: OTFS Multicarrier Demodulator
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part

inputs:
-   label: samples
    dtype: complex

outputs:
-   label: tf
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.multicarrier_demodulator(${frame})

documentation: |-
    Drops the prefix, or folds a zero-padded tail back, and takes a unitary FFT of each symbol. It does not synchronise; OTFS Receiver does.

    Inputs
    samples: frame.frame_len samples a frame, starting at a frame's first sample.

    Outputs
    tf: N × M values a frame, symbol n and subcarrier m at index n·M + m, subcarriers in FFT order.

file_format: 1
