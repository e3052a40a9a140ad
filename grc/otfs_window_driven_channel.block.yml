id: otfs_window_driven_channel
label: OTFS Driven Channel
category: '[OTFS]/Channels'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    dtype: complex
-   label: channel
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ otfs_window.kernel.ChannelOperator(frame) }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.driven_channel(${frame}, ${seed})

documentation: |-
    Passes each frame through the channel on its second input, and adds Gaussian noise at the level that comes with it. That can be an OTFS Channel Source, or estimates recorded earlier.

    The result is exact after the demodulator. The prefixes hold no echoes, so use an OTFS Frame Channel or Channel Emulator to test timing.

    Seed: picks the noise.

    Inputs
    in: frame.frame_len samples a frame; with ideal pulses, the N × M values of the TF grid.
    channel: frame.channel_len values a frame.

    Outputs
    out: the received frames.

file_format: 1
