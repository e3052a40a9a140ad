id: otfs_window_matched_filter_bound
label: OTFS Matched-Filter Bound
category: '[OTFS]/Estimators, Detectors'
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
-   id: tx_window
    label: TX Window
    category: Windows
    dtype: raw
    default: None
    hide: part
-   id: rx_window
    label: RX Window
    category: Windows
    dtype: raw
    default: None
    hide: part

inputs:
-   label: grid
    dtype: complex
-   label: channel
    dtype: complex
-   label: sent
    dtype: complex

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: symbols
    dtype: complex
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.matched_filter_bound(${frame}, ${modulation}, ${scramble}, '${bit_format}')
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Gives the bits that a matched filter would find if every other symbol were cancelled perfectly. Its error rate is the bound that detectors aim at. It is told what was sent, so it is a reference for simulations and not a receiver.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Modulation, Scrambling: These must match the mapper's.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.
    channel: This takes the true channel from a channel block, as frame.channel_len values for each frame.
    sent: Connect the output of OTFS Frame Mapper.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    symbols: This optional output gives the matched filter's value for each data cell.

file_format: 1
