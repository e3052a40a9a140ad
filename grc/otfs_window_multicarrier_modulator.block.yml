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
    Turns the time-frequency grid into samples, as an OFDM transmitter does. It takes a unitary inverse FFT of each symbol, with empty band edges if the FFT size exceeds M, and adds the frame's prefix or zeros. It adds no preamble and does not limit the peaks, so put OTFS Burst Framer between it and a radio.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.

    Inputs
    tf: This takes the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.

    Outputs
    samples: This gives frame.frame_len samples for each frame, at frame.sample_rate_hz.

file_format: 1
