id: otfs_window_antenna_channel
label: OTFS Antenna Channel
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
-   id: transmit_antennas
    label: Transmit Antennas
    dtype: int
    default: '1'
-   id: antennas
    label: Receive Antennas
    dtype: int
    default: '2'
-   id: correlation
    label: Correlation
    dtype: string
    default: low
    options: [low, medium, high]
    option_labels: [Low (none), Medium, High]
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
-   id: impairments
    label: Impairments
    dtype: raw
    default: None
    hide: part
-   id: interferer_angle_deg
    label: Interferer Angle (deg)
    dtype: real
    default: '30'
    hide: ${ 'part' if impairments else 'all' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ transmit_antennas }

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ isinstance(model, otfs_window.ChannelModel) }
- ${ 1 <= transmit_antennas <= 2 }
- ${ 1 <= antennas <= 4 }
- ${ correlation in ('low', 'medium', 'high') }
- ${ -100 <= snr_db <= 300 or snr_db == float('inf') }
- ${ signal_power >= 0 }
- ${ impairments is None or isinstance(impairments, otfs_window.Impairments) }
- ${ -90 <= interferer_angle_deg <= 90 }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.antenna_channel(${model}, ${sample_rate_hz}, ${snr_db}, ${signal_power}, ${seed},
            antennas=${antennas}, transmit_antennas=${transmit_antennas}, correlation=${correlation},
            impairments=${impairments}, interferer_angle_deg=${interferer_angle_deg})
    callbacks:
    - set_model(${model})
    - set_snr_db(${snr_db})
    - set_signal_power(${signal_power})

documentation: |-
    The channel emulator between several antennas. Every pair of antennas has the model's mean power gain.

    Correlation: 3GPP's, of the fading taps. Steady rays leave and arrive at angles that the seed picks.
    SNR: Signal Power, which is that of all the inputs together, over each antenna's noise in the full sample bandwidth.
    Impairments: None, or an otfs_window.Impairments. The antennas share their oscillators, and its interferers come from the Interferer Angle.

    Inputs
    in: the samples of each transmit antenna.

    Outputs
    out: those of each receive antenna, with the first input's tags. When the input ends, its last echoes stay behind.

file_format: 1
