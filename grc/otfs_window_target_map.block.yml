id: otfs_window_target_map
label: OTFS Target Map (QT GUI)
category: '[OTFS]/Measurement'
flags: [need_qt_gui, python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: Echoes (dB)
-   id: lowest
    label: Lowest (dB)
    dtype: real
    default: '-70'
    hide: part
-   id: highest
    label: Highest (dB)
    dtype: real
    default: '0'
    hide: part
-   id: trail_len
    label: Trail (maps)
    dtype: int
    default: '50'
    hide: part
-   id: update_period_s
    label: Update Period (s)
    dtype: real
    default: '0.1'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   id: in
    domain: message

asserts:
- ${ lowest < highest }
- ${ 0 <= trail_len <= 10000 }
- ${ 0.01 <= update_period_s <= 60 }

templates:
    imports: |-
        from gnuradio import otfs_window
        from gnuradio.otfs_window import qtgui as otfs_qtgui
    make: |-
        otfs_qtgui.target_map(${lowest}, ${highest}, ${title}, ${trail_len}, ${update_period_s})
        ${gui_hint() % ('self.%s.qwidget()' % id)}
    callbacks:
    - set_range(${lowest}, ${highest})

documentation: |-
    Draws the delay-Doppler map of OTFS Sensor, with a ring round each target and a trail of where targets have been. If the sensor has a carrier frequency, the rings are labelled with range and speed. It draws only the newest message, so a slow screen never holds up the signal.

    Parameters
    Title: This text appears above the map.
    Lowest (dB), Highest (dB): These are the ends of the colour scale, relative to the sent signal's power. They can change while running.
    Trail (maps): The targets of this many past maps each leave a dot.
    Update Period (s): The display is drawn again after this time.
    GUI Hint: This places the display in the window, as row, column, row span, column span.

    Inputs
    in: Connect the map output of OTFS Sensor.

file_format: 1
