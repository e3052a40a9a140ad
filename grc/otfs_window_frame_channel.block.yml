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
    Applies multipath, Doppler shifts and Gaussian noise to whole frames, and also gives the true channel of each. The model and the SNR can change while running, from one frame to the next.

    With rectangular pulses it goes between the multicarrier modulator and demodulator. With ideal pulses it takes their place, and multiplies each time-frequency cell by H[n, m], as in the window paper.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Channel Model: Give the ID of an OTFS Channel Model variable, or a call to a function of otfs_window.channels. Its delays must fit the frame's prefix, and the block logs a warning if the channel exceeds the frame's range of delay or Doppler.
    SNR (dB): The signal-to-noise ratio is one data symbol's energy over the noise in one cell. Enter float('inf') for no noise.
    Seed: The same seed gives the same paths and noise.

    Inputs
    in: This takes frame.frame_len samples for each frame or, with ideal pulses, the N × M values of the time-frequency grid.

    Outputs
    out: The received frames have the same form as the input.
    channel: This optional output gives the true channel and noise level, as frame.channel_len values for each frame. It feeds a detector that is to have perfect channel state information (CSI).

file_format: 1
