id: otfs_window_frame_demapper
label: OTFS Frame Demapper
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
-   id: bit_format
    label: Output
    dtype: enum
    default: hard
    options: [hard, soft, fec]
    option_labels: [Hard bits, Soft bits (LLR), Soft bits for gr-fec]
    option_attributes:
        item: [byte, float, float]
-   id: variance
    label: Default Error Variance
    dtype: real
    default: '0.1'
    hide: ${ 'part' if bit_format != 'hard' else 'all' }

inputs:
-   label: grid
    dtype: complex
-   label: var
    dtype: float
    optional: true

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: symbols
    dtype: complex
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ variance > 0 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.frame_demapper(${frame}, ${modulation}, ${scramble}, '${bit_format}', ${variance})
    callbacks:
    - set_variance(${variance})

documentation: |-
    Reads the bits from an equalised delay-Doppler grid. It is the inverse of OTFS Frame Mapper, and usually follows OTFS MMSE Equalizer.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Modulation, Scrambling: These must match the mapper's.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    Default Error Variance: Soft bits assume this variance, relative to a data symbol's energy, if the var input is not connected. It can change while running.

    Inputs
    grid: This takes the equalised grid. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.
    var: This optional input takes the error variance of the cells, as one value for each frame, from OTFS MMSE Equalizer.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    symbols: This optional output gives the data cells, for a constellation plot.

file_format: 1
