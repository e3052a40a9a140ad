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
    label: Signal Power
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
    Multipath, Doppler and Gaussian noise on any stream of samples, such as the packet transmitter's. The model and the SNR can change while running, with no jump in phase.

    Channel Model is the ID of an OTFS Channel Model variable, or a call to otfs_window.channels.
    SNR: Signal Power over the noise power in the full sample bandwidth. float('inf') is no noise.
    Signal Power: the mean power of the input while it is on. It is not measured.
    Seed: the same seed gives the same fading and noise.

    With fractional delays, up to 9 samples wait for the input that follows them.

    Inputs
    in: complex samples.

    Outputs
    out: the received samples, on the same time axis and with the same tags. When the input ends, the last echoes follow.

file_format: 1
