id: otfs_window_frame_channel
label: OTFS Frame Channel
category: '[OTFS]/Channels'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: model
    label: Channel Model
    dtype: raw
    default: otfs_window.channels.random_paths(5)
    hide: part
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex
-   label: channel
    dtype: complex
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ isinstance(model, otfs_window.ChannelModel) }
- ${ otfs_window.kernel.FrameChannel(frame, model) }
- ${ -100 <= snr_db <= 300 or snr_db == float('inf') }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.frame_channel(${frame}, ${model}, ${snr_db}, ${seed})
    callbacks:
    - set_model(${model})
    - set_snr_db(${snr_db})

documentation: |-
    A channel on whole frames, which also tells what it did. With rectangular pulses it goes between the multicarrier modulator and demodulator. With ideal pulses it takes their place, and multiplies the TF grid by H[n, m] as in the paper.

    Channel Model is the ID of an OTFS Channel Model variable, or a call to otfs_window.channels. Its delays must fit the prefix.
    SNR: one data symbol's energy over the noise in one cell. float('inf') is no noise.
    Seed: the same seed gives the same paths and noise.

    The model and the SNR can change while running, from one frame to the next.

    Inputs
    in: frame.frame_len samples a frame; with ideal pulses, the N × M values of the TF grid.

    Outputs
    out: the received frames.
    channel: optional. The true channel and noise level, frame.channel_len values a frame, for a detector with perfect CSI.

file_format: 1
