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
    Sends each frame's channel state information (CSI) back to OTFS Optimal TX Window. GNU Radio's streams cannot form a loop, so the reports are messages.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.

    Inputs
    channel: This takes frame.channel_len values for each frame, from an estimator or, for the true channel, from a channel block.

    Outputs
    csi: This sends one PDU for each frame, with the frame's number in its frame_index metadata. OTFS Heat Map can draw it too.

file_format: 1
