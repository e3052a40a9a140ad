id: otfs_window_csi_feedback
label: OTFS CSI Feedback
category: '[OTFS]/Windows'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part

inputs:
-   label: channel
    dtype: complex

outputs:
-   id: csi
    domain: message

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.csi_feedback(${frame})

documentation: |-
    Sends each frame's channel back to OTFS Optimal TX Window. Streams cannot form a loop, so the reports are messages.

    Inputs
    channel: frame.channel_len values a frame, from an estimator or a channel block.

    Outputs
    csi: one PDU for each frame, with its number in frame_index.

file_format: 1
