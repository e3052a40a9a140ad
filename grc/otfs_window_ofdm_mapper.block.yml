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
    The transmitter of the OFDM baseline: interleaved Gray symbols and scattered pilots, with the same energy per bit as the OTFS frame. It takes the place of the frame mapper and the ISFFT.

    Inputs
    bits: one bit in each byte, ofdm.data_cell_count × bits per symbol a frame. A last partial frame is dropped.

    Outputs
    tf: N × M values a frame, for OTFS Multicarrier Modulator.

file_format: 1
