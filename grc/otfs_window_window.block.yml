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
    label: Kaiser Beta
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
    Describes a window on the time-frequency grid, as a variable. Enter its ID in OTFS TF Window or OTFS Link Configuration. A path whose Doppler shift lies between bins leaks into all of them; a tapered window lowers that leakage, at the cost of a wider main lobe.

    Every window is scaled to a mean power of 1. The shape and its numbers may be variables, so a chooser or a slider can change the window while running.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Shape: Choose a standard taper, values of your own, or a CSV file. Rectangular is the same as no window.
    Axis: A taper along time confines each path in Doppler, as in the window paper. One along frequency confines it in delay.
    Design From: A Dolph-Chebyshev window is set by either its sidelobe level or its main-lobe width, and the other follows.
    Sidelobes (dB): All the sidelobes lie at this level relative to the peak, from −120 to −3 dB.
    Main Lobe (bins): This is the full width of the main lobe at the level of the sidelobes.
    Kaiser Beta: A larger value gives lower sidelobes and a wider main lobe.
    Half Bandwidth (bins): A Slepian window keeps as much energy as possible within this distance of the peak.
    Along Time (N values), Along Frequency (M values): Give one of these factors or both, as real or complex numbers. The subcarriers are in FFT order.
    Whole Grid (N × M values): Give this in place of the two factors, for a window that is not their product.
    File: The CSV file holds the window's values, which may be complex.

file_format: 1
