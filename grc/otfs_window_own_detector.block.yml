id: otfs_window_own_detector
label: OTFS Own Detector (Python)
category: '[OTFS]/Estimators, Detectors'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: detector
    label: Function
    dtype: raw
    default: 'lambda received: received.grid'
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

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: symbols
    dtype: complex
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ callable(detector) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.own_detector(${frame}, ${detector}, ${modulation}, ${scramble}, '${bit_format}')
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_algorithm(${detector})
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Runs a Python function of yours on each whole frame, in place of OTFS Detector. The simulator takes the same function, and the manual's pages on your own algorithms have examples.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Function: Write it in a Python Module block and name it here, as in my_module.detect. It receives an own.ReceivedFrame, which has grid, channel, matrix() and linear_model(). It returns the data symbols, the symbols and their variance, or own.SoftBits. The default equalises nothing.
    Modulation: This must match the mapper's.
    Scrambling: This must match the mapper's. The block undoes it, so the function deals only with symbols.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.
    channel: This takes frame.channel_len values for each frame, from an estimator or, for the true channel, from a channel block.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    symbols: This optional output gives the function's symbols, or the means that its soft bits describe.

file_format: 1
