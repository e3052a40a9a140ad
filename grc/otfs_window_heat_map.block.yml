id: otfs_window_heat_map
label: OTFS Heat Map (QT GUI)
category: '[OTFS]/Measurement and Display'
flags: [need_qt_gui, python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: title
    label: Title
    dtype: string
    default: Channel (dB)
-   id: plane
    label: Axes
    dtype: enum
    default: delay-doppler
    options: [delay-doppler, time-frequency]
    option_labels: [Delay-Doppler, Time-frequency]
-   id: lowest
    label: Lowest Value
    dtype: real
    default: '-50'
    hide: part
-   id: highest
    label: Highest Value
    dtype: real
    default: '0'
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
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ lowest < highest }
- ${ 0.01 <= update_period_s <= 60 }

templates:
    imports: |-
        from gnuradio import otfs_window
        from gnuradio.otfs_window import qtgui as otfs_qtgui
    make: |-
        otfs_qtgui.heat_map(${frame}, '${plane}', ${lowest}, ${highest}, ${title}, ${update_period_s})
        ${gui_hint() % ('self.%s.qwidget()' % id)}
    callbacks:
    - set_range(${lowest}, ${highest})

documentation: |-
    Draws the newest map with axes in seconds and hertz. Drag to pan, and scroll to zoom.

    Inputs
    in: PDUs of floats. For delay-Doppler axes, the map output of OTFS Delay-Doppler View. For time-frequency axes, N × M values with subcarriers in FFT order. It also draws, in dB and without windows, the channels that OTFS Receiver and OTFS CSI Feedback send.

file_format: 1
