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
    Maps bits to Gray-coded symbols of unit mean energy, and places them on the delay-Doppler grid with the frame's pilot and guard. It is the first block of the transmit chain, and OTFS ISFFT Modulator follows it.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Modulation: Each data cell carries one symbol of this constellation, from 1 bit with BPSK to 8 bits with 256QAM.
    Scrambling: This keeps repetitive data from making tall peaks in the waveform. The receiving block needs the same setting.

    Inputs
    bits: Each byte holds one bit, so put Unpack K Bits after a file. A frame takes frame.data_cell_count times the bits in a symbol, and a last partial frame is dropped.

    Outputs
    grid: This gives the delay-Doppler grid. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

file_format: 1
