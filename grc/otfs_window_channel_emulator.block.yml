id: otfs_window_channel_emulator
label: OTFS Channel Emulator
category: '[OTFS]/Channels'
flags: [python]

parameters:
-   id: model
    label: Channel Model
    dtype: raw
    default: otfs_window.channels.profile('EVA', 1853)
    hide: part
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: link.sample_rate_hz
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '30'
-   id: signal_power
    label: Signal Power (linear)
    dtype: real
    # In a callback, GRC does not recognise a variable that a dot follows.
    default: (link).burst_power
    hide: part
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

asserts:
- ${ isinstance(model, otfs_window.ChannelModel) }
- ${ otfs_window.kernel.ChannelEmulator(model, sample_rate_hz) }
- ${ -100 <= snr_db <= 300 or snr_db == float('inf') }
- ${ signal_power >= 0 }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.channel_emulator(${model}, ${sample_rate_hz}, ${snr_db}, ${signal_power}, ${seed})
    callbacks:
    - set_model(${model})
    - set_snr_db(${snr_db})
    - set_signal_power(${signal_power})

documentation: |-
    Applies multipath, Doppler shifts and Gaussian noise to any stream of samples, such as that of OTFS Transmitter. The model, the SNR and the signal power can change while running, with no jump in phase.

    Parameters
    Channel Model: Give the ID of an OTFS Channel Model variable, or a call to a function of otfs_window.channels.
    Sample Rate (Hz): Give the rate of the input.
    SNR (dB): The signal-to-noise ratio is Signal Power over the noise power in the full sample bandwidth. Enter float('inf') for no noise.
    Signal Power (linear): Give the mean squared magnitude of the input while it is on. The block does not measure it.
    Seed: The same seed gives the same fading and noise.

    Inputs
    in: This takes complex samples. With fractional delays, up to 10 of them wait for the input that follows, so end each burst with a gap of zeros.

    Outputs
    out: The received samples keep the input's time axis and tags. When the input ends, the last echoes follow.

file_format: 1
