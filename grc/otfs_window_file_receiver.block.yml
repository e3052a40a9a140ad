id: otfs_window_file_receiver
label: OTFS File Receiver
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: received.bin
-   id: once
    label: Repeated Files
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Keep every whole copy, Keep one copy]
    hide: part

inputs:
-   domain: message
    id: pdus

asserts:
- ${ len(path) > 0 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.file_receiver(${path}, once=${once})

documentation: |-
    Writes the payloads of the received packets to a file, in order, and logs which packets are missing. If a file is sent in a loop, its passes fill each other's holes.

    Parameters
    File: The file appears when the flowgraph stops, so close the window rather than kill the program. An older file is kept if no packet came or a write failed.
    Repeated Files: If the same file arrives whole several times, the block writes either every copy or only one.

    Inputs
    pdus: Connect the pdus output of OTFS Receiver.

file_format: 1
