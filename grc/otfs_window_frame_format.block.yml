id: otfs_window_frame_format
label: OTFS Frame Format
category: '[OTFS]/Waveform'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: paper
    options: [paper, paper-spa, vehicular, wideband, mobile, mobile-wide, acoustic, custom]
    option_labels: [paper (20 × 30), paper-spa (16 × 8), vehicular (32 × 96), wideband (16 × 1024), mobile (16 × 96), mobile-wide (16 × 1024), acoustic (16 × 768), Custom]
-   id: pulse
    label: Pulse
    dtype: enum
    default: rectangular
    options: [ideal, rectangular]  # table: pulses
    option_labels: [Ideal (TF grid only), Rectangular]  # table: pulses
-   id: doppler_bins
    label: Doppler Bins (N)
    dtype: int
    default: '20'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: delay_bins
    label: Delay Bins (M)
    dtype: int
    default: '30'
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: fft_size
    label: FFT Size
    dtype: raw
    default: None
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: subcarrier_spacing_hz
    label: Subcarrier Spacing (Hz)
    dtype: real
    default: 5e3
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: prefix
    label: Prefix
    dtype: enum
    default: cp
    options: [cp, rcp, zp, rzp]  # table: prefixes
    option_labels: [Cyclic per symbol, Cyclic per frame, Zeros per symbol, Zeros per frame]  # table: prefixes
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: prefix_len
    label: Prefix Length (samples)
    dtype: int
    default: '4'
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: max_doppler_bins
    label: Max Doppler (bins)
    dtype: int
    default: '3'
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: max_delay_bins
    label: Max Delay (bins)
    dtype: int
    default: '4'
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: fractional_delay
    label: Fractional Delays
    dtype: enum
    default: None
    options: [None, 'True']
    option_labels: [With empty band edges, Always]
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: pilot
    label: Pilot
    dtype: enum
    default: impulse
    options: [none, impulse, spread, lattice]  # table: pilots
    option_labels: [None, Impulse, Spread (low peak), Lattice]  # table: pilots
    hide: ${ 'part' if preset == 'custom' else 'all' }
-   id: pilot_db
    label: Pilot Energy (dB)
    dtype: real
    default: '30'
    hide: ${ 'part' if preset == 'custom' and pilot in ('impulse', 'spread') else 'all' }
-   id: pilot_len
    label: Pilot Width (bins)
    dtype: raw
    default: None
    hide: ${ 'part' if preset == 'custom' and pilot in ('spread', 'lattice') else 'all' }
-   id: full_guard
    label: Guard All Doppler Bins
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if preset == 'custom' and pilot in ('impulse', 'spread') else 'all' }
-   id: extra_guard
    label: Extra Guard (bins)
    dtype: int
    default: '1'
    hide: ${ 'part' if preset == 'custom' and pilot in ('impulse', 'spread') and not full_guard else 'all' }
-   id: channel_terms
    label: Channel Terms
    dtype: raw
    default: None
    hide: ${ 'part' if preset == 'custom' and pulse == 'rectangular' else 'all' }
-   id: pilot_boost_db
    label: Lattice Pilot Boost (dB)
    dtype: real
    default: '2'
    hide: ${ 'part' if preset == 'custom' and pilot == 'lattice' else 'all' }

value: >-
    ${ otfs_window.FrameFormat(doppler_bins, delay_bins, prefix, prefix_len, fft_size=fft_size,
    subcarrier_spacing_hz=subcarrier_spacing_hz, pulse=pulse, max_doppler_bins=max_doppler_bins,
    max_delay_bins=max_delay_bins, fractional_delay=fractional_delay == 'True' or None,
    pilot=pilot, pilot_db=pilot_db, pilot_len=pilot_len, extra_guard=extra_guard,
    full_guard=full_guard, channel_terms=channel_terms,
    pilot_boost_db=pilot_boost_db if pilot == 'lattice' else None)
    if preset == 'custom' else otfs_window.preset_frame(preset).replace(pulse=pulse) }

templates:
    imports: from gnuradio import otfs_window
    var_make: |-
        % if preset == 'custom':
        self.${id} = ${id} = otfs_window.FrameFormat(
            ${doppler_bins}, ${delay_bins}, '${prefix}', ${prefix_len}, fft_size=${fft_size},
            subcarrier_spacing_hz=${subcarrier_spacing_hz}, pulse='${pulse}',
            max_doppler_bins=${max_doppler_bins}, max_delay_bins=${max_delay_bins},
            fractional_delay=${fractional_delay}, pilot='${pilot}', pilot_db=${pilot_db},
            pilot_len=${pilot_len}, extra_guard=${extra_guard}, full_guard=${full_guard},
            channel_terms=${channel_terms},
            pilot_boost_db=${pilot_boost_db if pilot == 'lattice' else None})
        % else:
        self.${id} = ${id} = otfs_window.preset_frame('${preset}').replace(pulse='${pulse}')
        % endif

documentation: |-
    The frame description that the grid, window, channel and detector blocks share. Set its ID to frame and they find it. It cannot change while running.

    Pulse: real waveforms have rectangular pulses. Ideal ones are the paper's model: leave out the multicarrier blocks and let the channel act on the TF grid.
    FFT Size: None makes it M. More leaves the band edges empty.
    Max Doppler, Max Delay: the extent of the channel, which sizes the guard around the pilot.
    Pilot Energy: relative to one data symbol.
    Pilot Width: None makes a spread pilot as wide as Max Delay. For a lattice it is the number of pilots in each symbol, and None is M / 16.
    Lattice: pilots on staggered subcarriers, with no guard, each Lattice Pilot Boost above a data symbol. It needs a cyclic prefix per symbol, rectangular pulses, the subspace estimator, and the MMSE or EP detector.
    Channel Terms: polynomial terms for the channel's change within a symbol. None takes enough for Max Doppler.

    Other blocks can read it: frame.sample_rate_hz, frame.doppler_bin_hz, frame.frame_len, frame.data_cell_count.

file_format: 1
