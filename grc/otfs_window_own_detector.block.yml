id: otfs_window_own_detector
label: OTFS Own Detector (Python)
category: '[OTFS]/Estimation and Detection'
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
    Runs your Python function on each whole frame, in place of the detector block. The default equalises nothing.

    The function gets an own.ReceivedFrame, with grid, channel, matrix() and linear_model(). It returns the data symbols, the symbols and their variance, or own.SoftBits. Write it in a Python Module block and name it here, as in my_module.detect. The simulator takes the same function; see docs/own-algorithms.md.

    Scrambling must match the mapper's. This block undoes it, so the function deals only with symbols.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame.
    channel: frame.channel_len values a frame, estimated or true.

    Outputs
    bits: bytes of 0 or 1, or soft bits as from the detector block.
    symbols: optional. The function's symbols, or the means that its soft bits describe.

file_format: 1
