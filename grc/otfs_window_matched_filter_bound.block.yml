id: otfs_window_matched_filter_bound
label: OTFS Matched-Filter Bound
category: '[OTFS]/Estimation and Detection'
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
    A reference for simulations, not a receiver: it is told what was sent. It gives the bits that a matched filter would find if every other symbol were cancelled, so its error rate is the one that detectors aim at.

    Windows: tags from the window blocks upstream announce them. Fill in the Windows tab only if those tags do not reach this block.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame, Doppler bin k and delay bin l at index k·M + l.
    channel: the true channel, frame.channel_len values a frame.
    sent: the output of OTFS Frame Mapper.

    Outputs
    bits: hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)); for gr-fec they are divided by 4 and clipped to ±2.
    symbols: optional. The matched filters' outputs, one for each data cell.

file_format: 1
