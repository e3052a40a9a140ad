id: otfs_window_sensor
label: OTFS Sensor
category: '[OTFS]/Measurement and Display'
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
    label: Span (s)
    dtype: real
    default: '0.02'
-   id: period_s
    label: Period (s)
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
    A radar that uses the link's own data bursts. In each period it integrates one span coherently, finds the echoes, cancels the strong ones to find the weak, and measures each between the bins.

    The search covers delays up to one symbol and Doppler up to half the subcarrier spacing, unless told otherwise. With a carrier, targets get speeds. Lengthen the period if the block cannot keep up with a radio.

    Inputs
    received: samples at link.sample_rate_hz.
    sent: the transmitter's samples, in step with the received ones. When they are rebuilt instead, a span must hold a whole burst that decodes, and delays count from the strongest echo.

    Outputs
    targets: a dictionary for each span, with start_s, span_s, threshold_db and the vectors delay_s, doppler_hz, power_db, snr_db, range_m, speed_m_per_s, delay_error_s and doppler_error_hz.
    map: a PDU of the delay-Doppler map in dB with its targets, for OTFS Target Map.

file_format: 1
