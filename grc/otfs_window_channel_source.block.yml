id: otfs_window_channel_source
label: OTFS Channel Source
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

outputs:
-   label: channel
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ isinstance(model, otfs_window.ChannelModel) }
- ${ otfs_window.kernel.FrameChannel(frame, model) }
- ${ -100 <= snr_db <= 300 or snr_db == float('inf') }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.channel_source(${frame}, ${model}, ${snr_db}, ${seed})
    callbacks:
    - set_model(${model})
    - set_snr_db(${snr_db})

documentation: |-
    Each frame's channel, ahead of the signal. Connect it to both an OTFS Optimal TX Window and an OTFS Driven Channel, and the transmitter knows the very channel that its frame will meet, even while the model or the SNR changes.

    Channel Model is the ID of an OTFS Channel Model variable, or a call to otfs_window.channels. Its delays must fit the prefix.
    SNR: one data symbol's energy over the noise in one cell. float('inf') is no noise.
    Seed: gives the same paths as in an OTFS Frame Channel.

    Outputs
    channel: the channel and noise level, frame.channel_len values a frame, without end.

file_format: 1
