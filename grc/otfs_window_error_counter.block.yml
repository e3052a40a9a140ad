id: otfs_window_error_counter
label: OTFS Error Counter
category: '[OTFS]'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'"]
    option_labels: [BPSK, QPSK, 16QAM, 64QAM]
-   id: history_frames
    label: History (frames)
    dtype: int
    default: '0'

inputs:
-   label: sent
    dtype: byte
-   label: received
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true
-   label: fer
    dtype: float
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam') }
- ${ 0 <= history_frames <= 1000000 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.error_counter(${frame}, ${modulation}, ${history_frames})

documentation: |-
    Compares the bits sent with the bits received, a frame at a time. The rates cover the last History frames, or the whole run if that is 0. In Python, counts() gives the totals and reset() clears them.

    Inputs
    sent: the bits that went into OTFS Frame Mapper.
    received: hard bits from a demapper or detector.

    Outputs
    ber: optional. The bit error rate, one value a frame.
    fer: optional. The frame error rate, one value a frame. To use it, connect ber too.

file_format: 1
