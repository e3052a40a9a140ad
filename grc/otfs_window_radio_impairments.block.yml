id: otfs_window_radio_impairments
label: OTFS Radio Impairments
category: '[OTFS]/Channels'
flags: [python]

parameters:
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: link.sample_rate_hz
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_offset_ppm else 'part' }
-   id: carrier_offset_hz
    label: Carrier Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if carrier_offset_hz else 'part' }
-   id: phase_noise_hz
    label: Phase Noise Linewidth (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise_hz else 'part' }
-   id: iq_gain_db
    label: IQ Gain Error (dB)
    dtype: real
    default: '0'
    hide: ${ 'none' if iq_gain_db else 'part' }
-   id: iq_phase_deg
    label: IQ Phase Error (deg)
    dtype: real
    default: '0'
    hide: ${ 'none' if iq_phase_deg else 'part' }
-   id: dc_offset
    label: DC Offset (linear)
    dtype: complex
    default: '0'
    hide: ${ 'none' if dc_offset else 'part' }
-   id: spur_amplitude
    label: Spur Amplitude (linear)
    dtype: real
    default: '0'
    hide: ${ 'none' if spur_amplitude else 'part' }
-   id: spur_hz
    label: Spur Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if spur_amplitude else 'all' }
-   id: interferers
    label: Interferers
    dtype: raw
    default: '[]'
    hide: ${ 'none' if interferers else 'part' }
-   id: amplifier_saturation
    label: Amplifier Saturation (linear)
    dtype: real
    default: '0'
    hide: ${ 'none' if amplifier_saturation else 'part' }
-   id: amplifier_smoothness
    label: Amplifier Smoothness
    dtype: real
    default: '2'
    hide: ${ 'part' if amplifier_saturation else 'all' }
-   id: amplifier_phase_deg
    label: Amplifier Phase (deg)
    dtype: real
    default: '0'
    hide: ${ 'part' if amplifier_saturation else 'all' }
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
- ${ -1e4 <= clock_offset_ppm <= 1e4 }
- ${ abs(carrier_offset_hz) <= sample_rate_hz / 2 }
- ${ 0 <= phase_noise_hz <= sample_rate_hz / 2 }
- ${ abs(iq_gain_db) <= 20 }
- ${ abs(iq_phase_deg) <= 45 }
- ${ spur_amplitude >= 0 }
- ${ abs(spur_hz) <= sample_rate_hz / 2 }
- ${ amplifier_saturation >= 0 }
- ${ 0.5 <= amplifier_smoothness <= 100 }
- ${ abs(amplifier_phase_deg) <= 180 }
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.radio_impairments(otfs_window.Impairments(
            ${clock_offset_ppm}, ${carrier_offset_hz}, ${phase_noise_hz}, ${iq_gain_db},
            ${iq_phase_deg}, ${dc_offset}, ${spur_amplitude}, ${spur_hz},
            [otfs_window.Interferer(*fields) for fields in ${interferers}],
            ${amplifier_saturation}, ${amplifier_smoothness}, ${amplifier_phase_deg}), ${sample_rate_hz}, ${seed})
    callbacks:
    - |-
        set_impairments(otfs_window.Impairments(
            ${clock_offset_ppm}, ${carrier_offset_hz}, ${phase_noise_hz}, ${iq_gain_db},
            ${iq_phase_deg}, ${dc_offset}, ${spur_amplitude}, ${spur_hz},
            [otfs_window.Interferer(*fields) for fields in ${interferers}],
            ${amplifier_saturation}, ${amplifier_smoothness}, ${amplifier_phase_deg}))

documentation: |-
    Adds a radio's faults to a signal, and the other transmitters that it hears. Put it after the channel, or before it to model a transmitter's amplifier. Each impairment can change while running, with no jump in phase or time.

    Parameters
    Sample Rate (Hz): Give the rate of the input.
    Clock Offset (ppm): A positive offset samples too fast, so more samples come out than go in.
    Carrier Offset (Hz): A positive offset moves the signal up in frequency.
    Phase Noise Linewidth (Hz): This is the full 3 dB width of a free-running oscillator's spectral line.
    IQ Gain Error (dB), IQ Phase Error (deg): With these as the gain g and the angle φ, Q becomes g · (Q cos φ + I sin φ).
    DC Offset (linear): This complex constant is added to every sample.
    Spur Amplitude (linear): A tone of this amplitude is added. For one as strong as the signal, enter (link).burst_power ** 0.5.
    Spur Frequency (Hz): The tone lies this far above the centre of the band.
    Interferers: Give a list of (kind, RMS amplitude, frequency in Hz, bandwidth in Hz, period in s, duty cycle), whose last items may be left out. The kinds are 'fsk', 'sweep' and 'noise'. For example, [('fsk', 0.8, 200e3, 20e3), ('noise', 4.5, 0, 0, 2e-3, 0.005)] is a narrow signal and 10 µs pulses.
    Amplifier Saturation (linear): This is the largest amplitude that comes out of the amplifier, which follows Rapp's model. Enter 0 for no amplifier.
    Amplifier Smoothness: A larger value sharpens the knee between linear gain and saturation.
    Amplifier Phase (deg): The amplifier shifts the phase by this much in full saturation.
    Seed: The same seed gives the same phase noise and interference.

    Inputs
    in: This takes complex samples.

    Outputs
    out: This gives the impaired samples. Tags move with a clock offset.

file_format: 1
