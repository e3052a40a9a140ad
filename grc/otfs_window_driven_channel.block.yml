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
    Passes each frame through the channel on its second input, and adds Gaussian noise at the level that comes with that channel. The channels can come from OTFS Channel Source, or be estimates that were recorded earlier.

    The result is exact after the demodulator, but the prefixes hold no echoes. To test timing, use OTFS Frame Channel or OTFS Channel Emulator.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Seed: The same seed gives the same noise.

    Inputs
    in: This takes frame.frame_len samples for each frame or, with ideal pulses, the N × M values of the time-frequency grid.
    channel: This takes frame.channel_len values for each frame.

    Outputs
    out: The received frames have the same form as the input.

file_format: 1
