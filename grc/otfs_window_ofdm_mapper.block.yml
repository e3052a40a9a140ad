id: otfs_window_ofdm_mapper
label: OTFS Baseline OFDM Mapper
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: ofdm
    label: OFDM Format
    dtype: raw
    default: otfs_window.OfdmFormat(frame)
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
-   label: tf
    dtype: complex

asserts:
- ${ isinstance(ofdm, otfs_window.OfdmFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.ofdm_mapper(${ofdm}, ${modulation}, ${scramble})

documentation: |-
    Makes the time-frequency grid of the OFDM baseline, against which OTFS is compared. It places interleaved Gray-coded symbols and scattered pilots, with the same energy per bit as the OTFS frame. It takes the place of OTFS Frame Mapper and OTFS ISFFT Modulator.

    Parameters
    OFDM Format: Give the ID of an OTFS Baseline OFDM Format variable, the same in the mapper and the detector. The default chooses pilots to suit the variable named frame.
    Modulation: Each data cell carries one symbol of this constellation, from 1 bit with BPSK to 8 bits with 256QAM.
    Scrambling: This keeps repetitive data from making tall peaks in the waveform. The receiving block needs the same setting.

    Inputs
    bits: Each byte holds one bit. A frame takes ofdm.data_cell_count times the bits in a symbol, and a last partial frame is dropped.

    Outputs
    tf: This gives N × M values for each frame, for OTFS Multicarrier Modulator.

file_format: 1
