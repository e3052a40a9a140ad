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
    Turns samples back into the time-frequency grid, as an OFDM receiver does. It drops the prefix, or folds a zero-padded tail back, and takes a unitary FFT of each symbol. It does not synchronise, so put OTFS Frame Synchronizer between it and a radio.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.

    Inputs
    samples: This takes frame.frame_len samples for each frame, starting at a frame's first sample.

    Outputs
    tf: This gives the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.

file_format: 1
