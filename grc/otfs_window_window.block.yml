id: otfs_window_window
label: OTFS Window
category: '[OTFS]/Windows'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: kind
    label: Shape
    dtype: raw
    default: "'dolph-chebyshev'"
    options: ["'rectangular'", "'dolph-chebyshev'", "'sine'", "'hann'", "'kaiser'", "'slepian'", "'custom'", "'file'"]
    option_labels: [Rectangular, Dolph-Chebyshev, Sine, Hann, Kaiser, Slepian, Own values, CSV file]
-   id: axis
    label: Axis
    dtype: enum
    default: time
    options: [time, frequency, both]
    option_labels: [Time (Doppler), Frequency (delay), Both]
    hide: ${ 'part' if kind not in ('rectangular', 'custom', 'file') else 'all' }
-   id: design
    label: Design From
    dtype: enum
    default: sidelobe_db
    options: [sidelobe_db, mainlobe_bins]
    option_labels: [Sidelobe level, Main-lobe width]
    hide: ${ 'part' if kind == 'dolph-chebyshev' else 'all' }
-   id: sidelobe_db
    label: Sidelobes (dB)
    dtype: real
    default: '-40'
    hide: ${ 'none' if kind == 'dolph-chebyshev' and design == 'sidelobe_db' else 'all' }
-   id: mainlobe_bins
    label: Main Lobe (bins)
    dtype: real
    default: '3.5'
    hide: ${ 'none' if kind == 'dolph-chebyshev' and design == 'mainlobe_bins' else 'all' }
-   id: beta
    label: Beta
    dtype: real
    default: '5.4'
    hide: ${ 'none' if kind == 'kaiser' else 'all' }
-   id: half_bandwidth_bins
    label: Half Bandwidth (bins)
    dtype: real
    default: '1.75'
    hide: ${ 'none' if kind == 'slepian' else 'all' }
-   id: time_factor
    label: Along Time (N values)
    dtype: raw
    default: None
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: frequency_factor
    label: Along Frequency (M values)
    dtype: raw
    default: None
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: values
    label: Whole Grid (N × M values)
    dtype: raw
    default: None
    hide: ${ 'none' if kind == 'custom' else 'all' }
-   id: path
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if kind == 'file' else 'all' }

value: >-
    ${ otfs_window.Window(frame, values, time=time_factor, frequency=frequency_factor)
    if kind == 'custom' else otfs_window.windows.from_csv(frame, path)
    if kind == 'file' else otfs_window.windows.by_name(frame, kind, beta=beta, axis=axis,
    half_bandwidth_bins=half_bandwidth_bins,
    **{design: sidelobe_db if design == 'sidelobe_db' else mainlobe_bins}) }

templates:
    imports: from gnuradio import otfs_window
    var_make: |-
        % if kind() == 'custom':
        self.${id} = ${id} = otfs_window.Window(${frame}, **{'values': ${values}, 'time': ${time_factor}, 'frequency': ${frequency_factor}})
        % elif kind() == 'file':
        self.${id} = ${id} = otfs_window.windows.from_csv(${frame}, ${path})
        % else:
        self.${id} = ${id} = otfs_window.windows.by_name(${frame}, ${kind}, **{
            '${design}': ${sidelobe_db if design == 'sidelobe_db' else mainlobe_bins}, 'beta': ${beta},
            'half_bandwidth_bins': ${half_bandwidth_bins}, 'axis': '${axis}'})
        % endif
    callbacks:
    - |-
        % if kind() == 'custom':
        self.set_${id}(otfs_window.Window(${frame}, **{'values': ${values}, 'time': ${time_factor}, 'frequency': ${frequency_factor}}))
        % elif kind() == 'file':
        self.set_${id}(otfs_window.windows.from_csv(${frame}, ${path}))
        % else:
        self.set_${id}(otfs_window.windows.by_name(${frame}, ${kind}, **{
            '${design}': ${sidelobe_db if design == 'sidelobe_db' else mainlobe_bins}, 'beta': ${beta},
            'half_bandwidth_bins': ${half_bandwidth_bins}, 'axis': '${axis}'}))
        % endif

documentation: |-
    A time-frequency window, scaled to unit mean power. Name its ID in an OTFS TF Window block. Shape and the numbers may be variables, so a chooser or a slider can change the window while running.

    Axis: a taper along time narrows each path in Doppler, as in the paper. One along frequency narrows it in delay.
    Own values: real or complex. Give one factor or both, or else the whole grid. Subcarriers are in FFT order.

file_format: 1
