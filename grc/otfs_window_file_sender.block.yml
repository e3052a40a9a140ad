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
    Sends a file of any size as packets. It goes no faster than OTFS Transmitter takes them, so none is dropped.

    Parameters
    File: This is the file to send.
    Packet Size (bytes): Every packet but the last has this size, from 1 to 65,535.
    Start Delay (s): The block waits this long before the first packet, while a radio settles. Use 0.2 s with a Soapy radio.
    At the End: After the last packet, the transmitter's stream either ends or goes on. Choose "Keep running" with a Soapy radio, which discards what it still holds when its stream ends.

    Inputs
    sent: Connect the transmitter's sent output. Each message makes room for another packet.

    Outputs
    pdus: Connect this to the transmitter. Every packet but the last has the flag "more" in its metadata, so the receiver can tell when the end is lost.

file_format: 1
