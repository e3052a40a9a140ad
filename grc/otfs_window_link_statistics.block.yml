id: otfs_window_link_statistics
label: OTFS Link Statistics (QT GUI)
category: '[OTFS]/Measurement'
flags: [need_qt_gui, python]

parameters:
-   id: receiver
    label: Receiver's ID
    dtype: name
    default: otfs_window_receiver_0
-   id: update_period_s
    label: Update Period (s)
    dtype: real
    default: '0.2'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   id: in
    domain: message

asserts:
- ${ 0.01 <= update_period_s <= 60 }

templates:
    imports: from gnuradio.otfs_window import qtgui as otfs_qtgui
    make: |-
        otfs_qtgui.link_statistics(self.${receiver}, ${update_period_s})
        ${gui_hint() % ('self.%s.qwidget()' % id)}

documentation: |-
    Shows a table of an OTFS Receiver's counters, which tell the stage at which packets are lost. Beside it are the last packet's signal-to-noise ratio (SNR), error vector magnitude (EVM), carrier offset, and root-mean-square spreads in Doppler and delay.

    Parameters
    Receiver's ID: This names the receiver whose counters are shown. The default is the ID of the first one added, and View > Show All Block IDs shows the others.
    Update Period (s): The display is drawn again after this time.
    GUI Hint: This places the display in the window, as row, column, row span, column span.

    Inputs
    in: Connect the same receiver's pdus output.

file_format: 1
