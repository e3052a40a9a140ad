id: otfs_window_heat_map
label: OTFS Heat Map (QT GUI)
category: '[OTFS]/Measurement'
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
    Draws a channel or another map in colour, on axes in seconds and hertz. Drag to pan, and scroll to zoom. It draws only the newest message, so a slow screen never holds up the signal.

    Parameters
    Frame Format: The frame gives the scales of the axes. Enter the ID of an OTFS Frame Format variable, or link.frame for a packet link.
    Title: This text appears above the map.
    Axes: The map shows either Doppler shift against delay, or frequency against time.
    Lowest Value, Highest Value: These are the ends of the colour scale, in dB for a channel and otherwise in the map's own unit. They can change while running.
    Update Period (s): The display is drawn again after this time.
    GUI Hint: This places the display in the window, as row, column, row span, column span.

    Inputs
    in: This takes the map output of OTFS Delay-Doppler View or, for time-frequency axes, PDUs of N × M floats with the subcarriers in FFT order. It also takes the channels that OTFS Receiver and OTFS CSI Feedback send, and draws them in dB, without the windows.

file_format: 1
