id: otfs_window_file_receiver
label: OTFS File Receiver
category: '[OTFS]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: received.bin

inputs:
-   domain: message
    id: pdus

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.file_receiver(${path})

documentation: |-
    Writes the payloads of the received packets, in order, and logs which packets are missing.

    The file appears when the flowgraph stops, so close the window rather than kill the program. An older file is kept if no packet came or a write failed.

    Inputs
    pdus: from the receiver.

file_format: 1
