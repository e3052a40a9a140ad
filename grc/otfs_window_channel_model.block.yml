id: otfs_window_channel_model
label: OTFS Channel Model
category: '[OTFS]/Channels'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: EVA
    options: [awgn, random, paths, file, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, TDLA30, TDLB100, TDLC300, HST1, HST3, NTN-TDL-A, NTN-TDL-B, NTN-TDL-C, NTN-TDL-D, replay]
    option_labels: [Noise only, Random paths for each frame, Paths, CSV file, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, TDLA30, TDLB100, TDLC300, High-speed train (open space), High-speed train (tunnel), NTN-TDL-A, NTN-TDL-B, NTN-TDL-C, NTN-TDL-D, Measured response]
-   id: motion
    label: Motion Given As
    dtype: enum
    default: doppler
    options: [doppler, speed]
    option_labels: [Doppler, Speed and carrier]
    hide: ${ 'part' if kind not in ('awgn', 'random', 'paths', 'file', 'replay') else 'all' }
-   id: doppler_hz
    label: Max Doppler (Hz)
    dtype: real
    default: '1853'
    hide: ${ 'none' if kind == 'file' or kind not in ('awgn', 'random', 'paths', 'file', 'replay') and motion == 'doppler' else 'all' }
-   id: speed_kmh
    label: Speed (km/h)
    dtype: real
    default: '500'
    hide: ${ 'none' if kind not in ('awgn', 'random', 'paths', 'file', 'replay') and motion == 'speed' else 'all' }
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: 4e9
    hide: ${ 'none' if common != 'none' or kind not in ('awgn', 'random', 'paths', 'file', 'replay') and motion == 'speed' else 'all' }
-   id: delay_spread_ns
    label: RMS Delay Spread (ns)
    dtype: real
    default: '300'
    hide: ${ 'none' if 'TDL-' in kind else 'all' }
-   id: count
    label: Paths
    dtype: int
    default: '5'
    hide: ${ 'none' if kind == 'random' else 'all' }
-   id: max_doppler_bins
    label: Max Doppler (bins)
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'random' else 'all' }
-   id: max_delay_bins
    label: Max Delay (bins)
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'random' else 'all' }
-   id: power_decay
    label: Power Decay (per bin)
    dtype: real
    default: '0.1'
    hide: ${ 'part' if kind == 'random' else 'all' }
-   id: paths
    label: Gain, Delay, Doppler
    dtype: raw
    default: '[(0.894, 0, 500), (0.447, 3, -300)]'
    hide: ${ 'none' if kind == 'paths' else 'all' }
-   id: path
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if kind in ('file', 'replay') else 'all' }
-   id: bulk_delay_samples
    label: Bulk Delay (samples)
    dtype: raw
    default: None
    hide: part
-   id: floor_db
    label: Drop Taps Below (dB)
    dtype: raw
    default: None
    hide: ${ 'part' if kind == 'replay' else 'all' }
-   id: normalize
    label: Scale to Unit Power
    dtype: bool
    default: 'True'
    hide: ${ 'part' if kind == 'replay' else 'all' }
-   id: common
    label: Changing Delays
    dtype: enum
    default: none
    options: [none, stretch, satellite]
    option_labels: [None, Doppler stretches time, Satellite pass]
    hide: ${ 'part' if common == 'none' else 'none' }
-   id: common_doppler_hz
    label: Common Doppler (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if common == 'stretch' else 'all' }
-   id: period_s
    label: Swing Period (s)
    dtype: raw
    default: None
    hide: ${ 'part' if common == 'stretch' else 'all' }
-   id: altitude_km
    label: Altitude (km)
    dtype: real
    default: '600'
    hide: ${ 'none' if common == 'satellite' else 'all' }
-   id: peak_elevation_deg
    label: Peak Elevation (deg)
    dtype: real
    default: '90'
    hide: ${ 'part' if common == 'satellite' else 'all' }
-   id: start_s
    label: Start Time (s)
    dtype: raw
    default: None
    hide: ${ 'part' if common == 'satellite' else 'all' }

value: >-
    ${ (otfs_window.channels.awgn() if kind == 'awgn'
    else otfs_window.channels.random_paths(count, max_doppler_bins=max_doppler_bins,
    max_delay_bins=max_delay_bins, power_decay=power_decay) if kind == 'random'
    else otfs_window.channels.paths(paths) if kind == 'paths'
    else otfs_window.channels.from_csv(path, doppler_hz=doppler_hz) if kind == 'file'
    else (otfs_window.channels.normalized if normalize else lambda model: model)(
    otfs_window.channels.from_impulse_response(path, floor_db=floor_db)) if kind == 'replay'
    else otfs_window.channels.profile(kind,
    delay_spread_s=delay_spread_ns * 1e-9 if 'TDL-' in kind else None,
    **(dict(doppler_hz=doppler_hz) if motion == 'doppler'
    else dict(speed_kmh=speed_kmh, carrier_hz=carrier_hz))))
    .replace(bulk_delay_samples=bulk_delay_samples,
    stretch=otfs_window.Stretch(carrier_hz, common_doppler_hz, period_s) if common == 'stretch' else None,
    satellite=otfs_window.channels.satellite_pass(altitude_km=altitude_km, carrier_hz=carrier_hz,
    peak_elevation_deg=peak_elevation_deg, start_s=start_s).satellite if common == 'satellite' else None) }

templates:
    imports: from gnuradio import otfs_window
    var_make: |-
        self.${id} = ${id} = (
        % if kind == 'awgn':
            otfs_window.channels.awgn()
        % elif kind == 'random':
            otfs_window.channels.random_paths(${count}, **{
            'max_doppler_bins': ${max_doppler_bins}, 'max_delay_bins': ${max_delay_bins},
            'power_decay': ${power_decay}})
        % elif kind == 'paths':
            otfs_window.channels.paths(${paths})
        % elif kind == 'file':
            otfs_window.channels.from_csv(${path}, **{'doppler_hz': ${doppler_hz}})
        % elif kind == 'replay':
            (otfs_window.channels.normalized if ${normalize} else lambda model: model)(
            otfs_window.channels.from_impulse_response(${path}, **{'floor_db': ${floor_db}}))
        % else:
            otfs_window.channels.profile('${kind}', **{
        % if 'TDL-' in kind:
            'delay_spread_s': (${delay_spread_ns}) * 1e-9,
        % endif
        % if motion == 'doppler':
            'doppler_hz': ${doppler_hz},
        % else:
            'speed_kmh': ${speed_kmh}, 'carrier_hz': ${carrier_hz},
        % endif
            })
        % endif
            .replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % if common == 'stretch':
            .replace(**{'stretch': otfs_window.Stretch(${carrier_hz}, ${common_doppler_hz}, ${period_s})})
        % elif common == 'satellite':
            .replace(**{'satellite': otfs_window.channels.satellite_pass(**{
            'altitude_km': ${altitude_km}, 'carrier_hz': ${carrier_hz},
            'peak_elevation_deg': ${peak_elevation_deg}, 'start_s': ${start_s}}).satellite})
        % endif
            )
    callbacks:
    - |-
        self.set_${id}(
        % if kind == 'awgn':
            otfs_window.channels.awgn()
        % elif kind == 'random':
            otfs_window.channels.random_paths(${count}, **{
            'max_doppler_bins': ${max_doppler_bins}, 'max_delay_bins': ${max_delay_bins},
            'power_decay': ${power_decay}})
        % elif kind == 'paths':
            otfs_window.channels.paths(${paths})
        % elif kind == 'file':
            otfs_window.channels.from_csv(${path}, **{'doppler_hz': ${doppler_hz}})
        % elif kind == 'replay':
            (otfs_window.channels.normalized if ${normalize} else lambda model: model)(
            otfs_window.channels.from_impulse_response(${path}, **{'floor_db': ${floor_db}}))
        % else:
            otfs_window.channels.profile('${kind}', **{
        % if 'TDL-' in kind:
            'delay_spread_s': (${delay_spread_ns}) * 1e-9,
        % endif
        % if motion == 'doppler':
            'doppler_hz': ${doppler_hz},
        % else:
            'speed_kmh': ${speed_kmh}, 'carrier_hz': ${carrier_hz},
        % endif
            })
        % endif
            .replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % if common == 'stretch':
            .replace(**{'stretch': otfs_window.Stretch(${carrier_hz}, ${common_doppler_hz}, ${period_s})})
        % elif common == 'satellite':
            .replace(**{'satellite': otfs_window.channels.satellite_pass(**{
            'altitude_km': ${altitude_km}, 'carrier_hz': ${carrier_hz},
            'peak_elevation_deg': ${peak_elevation_deg}, 'start_s': ${start_s}}).satellite})
        % endif
            )

documentation: |-
    Describes a channel. Give its ID to an OTFS Channel Emulator, Frame Channel or Channel Source. Its numbers can follow sliders while running.

    Random paths for each frame: the paper's channel, for the blocks that know the frame. None takes the frame's own limits.
    Paths: a list of (complex gain, delay in samples, Doppler in Hz). The gains are used as given.
    CSV file: a path on each row, under a header such as delay_ns, power_db, doppler_hz, fading. Max Doppler serves the fading rows that give none.
    Measured response: h[snapshot, tap], snapshot_rate_hz and tap_rate_hz in an .npz or .mat file, replayed in a loop.
    EPA to TDLC300 and NTN-TDL: 3GPP profiles with Jakes fading, fractional delays and unit mean power.
    High-speed train: one ray whose Doppler swings as each base station passes. The standard has 1340 Hz in open space and 1150 Hz in the tunnel.

    Doppler stretches time: each path's delay changes with its Doppler over the carrier, as it does for sound. With a swing period the paths' own Dopplers swing to and fro, so that they stay together.
    Satellite pass: every path takes the shift and stretch of a circular orbit. The start time counts from the highest point; None lets the seed pick it. Only the Channel Emulator takes a satellite or a common Doppler.

    Bulk Delay adds to every path. None is 0, except that blocks which know the frame centre fractional delays in its delay range.

file_format: 1
