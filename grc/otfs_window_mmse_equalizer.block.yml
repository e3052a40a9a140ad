id: otfs_window_mmse_equalizer
label: OTFS MMSE Equalizer
category: '[OTFS]/Estimation and Detection'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: one_tap
    label: Ignore ICI
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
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
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
-   label: grid
    dtype: complex
    multiplicity: ${ antennas }
-   label: channel
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: grid
    dtype: complex
-   label: var
    dtype: float
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }
- ${ 1 <= antennas <= 4 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.mmse_equalizer(${frame}, ${one_tap}, antennas=${antennas})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    The linear MMSE equaliser, for ideal or rectangular pulses and for the coloured noise of an RX window. Ignore ICI counts the interference between carriers as noise, which is far cheaper.

    Windows: tags from the window blocks upstream announce them. Fill in the Windows tab only if those tags do not reach this block.

    Antennas: a grid and a channel input for each, which are combined.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame, Doppler bin k and delay bin l at index k·M + l.
    channel: frame.channel_len values a frame, estimated or true.

    Outputs
    grid: the equalised grid, at unit gain, for OTFS Frame Demapper.
    var: optional. The error variance of its cells, one value a frame, for the demapper's soft bits.

file_format: 1
