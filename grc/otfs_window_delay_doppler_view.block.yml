id: otfs_window_delay_doppler_view
label: OTFS Delay-Doppler View
category: '[OTFS]/Measurement'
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
    Turns a channel into a map of its power on the delay-Doppler grid, with the effect of the windows included. The map is in dB, and a path of gain 1 that lies on a bin reads 0 dB. It has N rows, from Doppler bin −N/2 upwards, and a column for each delay bin shown.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Delay Bins Shown: The map has this many columns, starting at zero delay.
    Floor (dB): Weaker cells are raised to this level.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.

    Inputs
    channel: This takes frame.channel_len values for each frame, from an estimator or, for the true channel, from a channel block.

    Outputs
    db: This optional output gives each map as floats, row after row.
    map: This optional output sends each map as a PDU, which OTFS Heat Map draws.

file_format: 1
