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
    Gives each frame's channel ahead of the signal, to simulate perfect channel state information (CSI) at the transmitter. Connect it to both OTFS Optimal TX Window and OTFS Driven Channel. The transmitter then knows the very channel that its frame will meet, even while the model or the SNR changes.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Channel Model: Give the ID of an OTFS Channel Model variable, or a call to a function of otfs_window.channels. Its delays must fit the frame's prefix, and the block logs a warning if the channel exceeds the frame's range of delay or Doppler.
    SNR (dB): The signal-to-noise ratio is one data symbol's energy over the noise in one cell. Enter float('inf') for no noise.
    Seed: The same seed gives the same paths, here and in OTFS Frame Channel.

    Outputs
    channel: This gives the channel and its noise level, as frame.channel_len values for each frame, without end.

file_format: 1
