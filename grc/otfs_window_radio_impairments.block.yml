id: otfs_window_radio_impairments
label: OTFS Radio Impairments
category: '[OTFS]'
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
    label: DC Offset
    dtype: complex
    default: '0'
    hide: ${ 'none' if dc_offset else 'part' }
-   id: spur_amplitude
    label: Spur Amplitude
    dtype: real
    default: '0'
    hide: ${ 'none' if spur_amplitude else 'part' }
-   id: spur_hz
    label: Spur Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if spur_amplitude else 'all' }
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
- ${ 0 <= seed < 2**64 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.radio_impairments(otfs_window.Impairments(
            ${clock_offset_ppm}, ${carrier_offset_hz}, ${phase_noise_hz}, ${iq_gain_db},
            ${iq_phase_deg}, ${dc_offset}, ${spur_amplitude}, ${spur_hz}), ${sample_rate_hz}, ${seed})
    callbacks:
    - |-
        set_impairments(otfs_window.Impairments(
            ${clock_offset_ppm}, ${carrier_offset_hz}, ${phase_noise_hz}, ${iq_gain_db},
            ${iq_phase_deg}, ${dc_offset}, ${spur_amplitude}, ${spur_hz}))

documentation: |-
    A receiver's faults, in the order listed. Put it after the channel. Each can change while running, with no jump in phase or time.

    Clock Offset: positive samples too fast, so more samples come out than go in.
    Carrier Offset: positive moves the signal up.
    Phase Noise Linewidth: the full 3 dB width of a free-running oscillator's line.
    IQ errors: Q becomes gain · (Q cos φ + I sin φ).
    DC Offset, Spur Amplitude: in the units of the samples. For one as strong as the signal, use (link).burst_power ** 0.5.

    Inputs
    in: complex samples.

    Outputs
    out: the impaired samples. Tags move with a clock offset.

file_format: 1
