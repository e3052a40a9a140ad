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
    label: Antenna Correlation
    dtype: string
    default: low
    options: [low, medium, high]
    option_labels: [Low (none), Medium, High]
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
    Emulates a multipath channel between one or two transmit antennas and up to four receive antennas, and adds Gaussian noise. It is OTFS Channel Emulator for several antennas. Every pair of antennas has the model's mean power gain. The model, the SNR and the signal power can change while running.

    Parameters
    Channel Model: Give the ID of an OTFS Channel Model variable, or a call to a function of otfs_window.channels.
    Sample Rate (Hz): Give the rate of the input.
    Transmit Antennas: The block has an input for each of these, 1 or 2.
    Receive Antennas: The block has an output for each of these, from 1 to 4.
    Antenna Correlation: This is 3GPP's level of correlation between the antennas' fading taps. Steady rays leave and arrive at angles that the seed picks.
    SNR (dB): The signal-to-noise ratio is Signal Power over each antenna's noise power in the full sample bandwidth. Enter float('inf') for no noise.
    Signal Power (linear): Give the mean squared magnitude of all the inputs together while they are on. The block does not measure it.
    Impairments: Give an otfs_window.Impairments to add a radio's faults and interferers, or None. The antennas share their oscillators.
    Interferer Angle (deg): The interferers of Impairments arrive from this direction, between −90 and 90 degrees.
    Seed: The same seed gives the same fading and noise.

    Inputs
    in: Each input takes the complex samples of one transmit antenna.

    Outputs
    out: Each output gives the samples of one receive antenna, with the first input's tags. When the input ends, its last echoes are not sent.

file_format: 1
