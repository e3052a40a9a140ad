id: otfs_window_file_sender
label: OTFS File Sender
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: packet_bytes
    label: Packet Size (bytes)
    dtype: int
    default: '1500'
-   id: start_delay_s
    label: Start Delay (s)
    dtype: real
    default: '0'
    hide: part
-   id: finish
    label: At the End
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [End the stream, Keep running]
    hide: part

inputs:
-   domain: message
    id: sent

outputs:
-   domain: message
    id: pdus

asserts:
- ${ len(path) > 0 }
- ${ 1 <= packet_bytes <= 65535 }
- ${ start_delay_s >= 0 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.file_sender(${path}, ${packet_bytes}, start_delay_s=${start_delay_s}, finish=${finish})

documentation: |-
    Sends a file of any size as PDUs, no faster than the transmitter takes them, so that none is dropped.

    With a Soapy radio, set a Start Delay of 0.2 s and choose Keep running: a radio discards what it still holds when its stream ends.

    Inputs
    sent: connect the transmitter's "sent" output. Each message makes room for another packet.

    Outputs
    pdus: to the transmitter. All but the last have "more" set, so that the receiver can tell a lost end.

file_format: 1
