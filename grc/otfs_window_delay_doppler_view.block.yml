id: otfs_window_delay_doppler_view
label: OTFS Delay-Doppler View
category: '[OTFS]/Measurement and Display'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: delay_bins
    label: Delay Bins Shown
    dtype: int
    default: frame.max_delay_bins + 1
-   id: floor_db
    label: Floor (dB)
    dtype: real
    default: '-60'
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

inputs:
-   label: channel
    dtype: complex

outputs:
-   label: db
    dtype: float
    optional: true
-   id: map
    domain: message
    optional: true

asserts:
- ${ 1 <= delay_bins <= frame.delay_bins }
- ${ -300 <= floor_db <= 300 }
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.delay_doppler_view(${frame}, ${delay_bins}, ${floor_db})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Turns a channel into its power on the delay-Doppler grid, windows included, in dB: a unit path on a bin reads 0 dB. There are N rows, from Doppler bin −N/2 up, and a column for each delay bin shown.

    Windows: tags from the window blocks upstream announce them. Fill in the Windows tab only if those tags do not reach this block.

    Inputs
    channel: frame.channel_len values a frame, estimated or true.

    Outputs
    db: optional. The map, row after row.
    map: optional. Each frame's map as a PDU, which OTFS Heat Map draws.

file_format: 1
