id: otfs_window_frame_mapper
label: OTFS Frame Mapper
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]  # table: modulations
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]  # table: modulations
-   id: scramble
    label: Scrambling
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: grid
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.frame_mapper(${frame}, ${modulation}, ${scramble})

documentation: |-
    Places bits on the delay-Doppler grid as unit-energy Gray symbols, with the frame's pilot and guard. Scrambling keeps repetitive data from making tall peaks.

    Inputs
    bits: one bit in each byte (use Unpack K Bits on a file), frame.data_cell_count × bits per symbol a frame. A last partial frame is dropped.

    Outputs
    grid: N × M values a frame, Doppler bin k and delay bin l at index k·M + l.

file_format: 1
