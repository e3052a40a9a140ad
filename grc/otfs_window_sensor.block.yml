id: otfs_window_sensor
label: OTFS Sensor
category: '[OTFS]/Measurement'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: part
-   id: sent
    label: Sent Samples
    dtype: enum
    default: input
    options: [input, rebuilt]
    option_labels: [From an input, Rebuilt from packets]
-   id: span_s
    label: Integration Time (s)
    dtype: real
    default: '0.02'
-   id: period_s
    label: Map Period (s)
    dtype: real
    default: '0.2'
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: raw
    default: None
-   id: false_alarm_rate
    label: False Alarms per Map
    dtype: real
    default: 1e-3
-   id: min_delay_s
    label: Min Delay (s)
    category: Search
    dtype: raw
    default: None
    hide: part
-   id: max_delay_s
    label: Max Delay (s)
    category: Search
    dtype: raw
    default: None
    hide: part
-   id: max_doppler_hz
    label: Max Doppler (Hz)
    category: Search
    dtype: raw
    default: None
    hide: part
-   id: max_targets
    label: Max Targets
    category: Search
    dtype: int
    default: '32'
    hide: part
-   id: window
    label: Window
    category: Search
    dtype: enum
    default: dolph-chebyshev
    options: [rectangular, dolph-chebyshev, sine, hann, kaiser, slepian]
    option_labels: [Rectangular, Dolph-Chebyshev, Sine, Hann, Kaiser, Slepian]
    hide: part
-   id: sidelobe_db
    label: Sidelobes (dB)
    category: Search
    dtype: real
    default: '-60'
    hide: ${ 'part' if window == 'dolph-chebyshev' else 'all' }
-   id: wave_speed
    label: Wave Speed (m/s)
    category: Search
    dtype: real
    default: '299792458'
    hide: part

inputs:
-   label: received
    dtype: complex
-   label: sent
    dtype: complex
    hide: ${ sent != 'input' }

outputs:
-   domain: message
    id: targets
    optional: true
-   domain: message
    id: map
    optional: true

asserts:
- ${ isinstance(link, otfs_window.LinkConfig) }
- ${ 0 < span_s <= period_s }
- ${ 0 < false_alarm_rate <= 0.5 }
- ${ 1 <= max_targets <= 256 }
- ${ -120 <= sidelobe_db <= -3 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.sensor(${link}, ${span_s}, ${period_s}, ${sent == 'input'}, otfs_window.sensing.Search(
            min_delay_s=${min_delay_s}, max_delay_s=${max_delay_s}, max_doppler_hz=${max_doppler_hz},
            false_alarm_rate=${false_alarm_rate}, max_targets=${max_targets},
            window='${window}', sidelobe_db=${sidelobe_db},
            carrier_hz=${carrier_hz}, wave_speed_m_per_s=${wave_speed}))
    callbacks:
    - set_false_alarm_rate(${false_alarm_rate})
    - set_carrier_hz(${carrier_hz})

documentation: |-
    Uses a link's own data bursts as a radar signal. Once in each period it integrates a span of samples coherently and finds the echoes in delay and Doppler. It cancels the strong echoes to find the weak ones, and measures each to a fraction of a bin.

    Parameters
    Link: Give the ID of an OTFS Link Configuration variable.
    Sent Samples: The sent signal either comes from a second input, or is rebuilt from the packets that decode. If it is rebuilt, a span must hold a whole burst, and delays count from the strongest echo.
    Integration Time (s): Each map covers a span of this length. Twice the time gives 3 dB more SNR and half the Doppler bin.
    Map Period (s): One map is made in each period. Lengthen it if the block cannot keep up with a radio.
    Carrier (Hz): With a carrier frequency the targets get speeds. It can be None, and can change while running.
    False Alarms per Map: Noise alone gives a target in this share of the maps. It can change while running.
    Min Delay (s), Max Delay (s): The search covers these delays. With None, it runs from one prefix before 0 to one symbol after.
    Max Doppler (Hz): The search covers this shift either way. None is half the subcarrier spacing.
    Max Targets: The search ends after this many targets, at most 256.
    Window: This taper, over both the span and the band, holds down each echo's sidelobes.
    Sidelobes (dB): This is the sidelobe level of the Dolph-Chebyshev window, relative to its peak.
    Wave Speed (m/s): This converts delays to ranges and Doppler shifts to speeds. The default is that of light.

    Inputs
    received: This takes samples at link.sample_rate_hz.
    sent: This takes the transmitter's samples, in step with the received ones.

    Outputs
    targets: This sends a dictionary for each span, with start_s, span_s and threshold_db, and the vectors delay_s, doppler_hz, power_db, snr_db, range_m, speed_m_per_s, delay_error_s and doppler_error_hz.
    map: This sends a PDU of the delay-Doppler map in dB, with its targets, for OTFS Target Map.

file_format: 1
