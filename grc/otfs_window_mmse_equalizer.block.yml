id: otfs_window_mmse_equalizer
label: OTFS MMSE Equalizer
category: '[OTFS]/Estimators, Detectors'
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
    label: Receive Antennas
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
    Undoes the channel with the linear filter of minimum mean squared error (MMSE). It allows for ideal or rectangular pulses, and for the coloured noise that an RX window leaves. OTFS Frame Demapper then reads the bits.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Ignore ICI: The block then counts the inter-carrier interference (ICI) that Doppler shifts cause as noise, which costs far less.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.
    Receive Antennas: The block has a grid input and a channel input for each antenna, up to four, and combines them.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.
    channel: This takes frame.channel_len values for each frame, from an estimator or, for the true channel, from a channel block.

    Outputs
    grid: This gives the equalised grid, at unit gain.
    var: This optional output gives the error variance of the cells, as one value for each frame. The demapper scales its soft bits by it.

file_format: 1
