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
    label: FFT Size (samples)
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
    Describes an OTFS frame, as a variable that the waveform, window, channel and detector blocks share. Set its ID to frame, and they find it. It cannot change while running.

    A frame is a grid of N Doppler bins by M delay bins, and is sent as N multicarrier symbols of M subcarriers. Most cells carry data. The others hold a pilot, from which the receiver estimates the channel, and an empty guard around it.

    Other blocks' fields can read frame.sample_rate_hz, frame.doppler_bin_hz, frame.frame_len (in samples) and frame.data_cell_count.

    Parameters
    Preset: Choose a ready-made frame, whose N × M is in brackets, or Custom to show the fields after Pulse.
    Pulse: Real waveforms have rectangular pulses. Ideal ones are the window paper's model, in which you leave out the multicarrier blocks and the channel acts on the time-frequency (TF) grid.
    Doppler Bins (N): This is also the number of symbols in a frame. A longer frame resolves finer Doppler shifts.
    Delay Bins (M): This is also the number of occupied subcarriers. A wider band resolves finer delays.
    FFT Size (samples): None makes it M. A larger size leaves the band edges empty, as a radio's filters need.
    Subcarrier Spacing (Hz): The sample rate is this times the FFT size.
    Prefix: Echoes are absorbed by a cyclic prefix or by trailing zeros, on each symbol or once for the frame.
    Prefix Length (samples): It must cover the longest delay.
    Max Doppler (bins), Max Delay (bins): These give the extent of the channel that the frame is made for, and so size the guard.
    Fractional Delays: The receiver allows for paths between delay bins either always, or only when the band edges are empty.
    Pilot: An impulse is one strong cell. A spread pilot is a chirp along delay, with the same energy under a lower peak. A lattice puts pilots on staggered subcarriers, with no guard; it needs a cyclic prefix per symbol, rectangular pulses, the subspace estimator, and the MMSE or EP detector.
    Pilot Energy (dB): This is the total energy of an impulse or spread pilot over that of one data symbol.
    Pilot Width (bins): A spread pilot covers this many delay bins, and None makes it about as wide as Max Delay. For a lattice this is the number of pilots in each symbol, and None is M / 16.
    Guard All Doppler Bins: The guard then spans the whole Doppler axis, which keeps data from leaking into the pilot but costs more cells.
    Extra Guard (bins): The guard is sized for this many Doppler bins beyond Max Doppler, to hold the leakage of paths that lie between bins.
    Channel Terms: The channel's change within a symbol is modelled by this many polynomial terms, up to 8. None takes enough for Max Doppler.
    Lattice Pilot Boost (dB): Each pilot of a lattice is this much stronger than a data symbol.

file_format: 1
