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
    label: Number of Paths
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
    label: Path List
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
    Describes a multipath channel, as a variable. Enter its ID in the Channel Model field of OTFS Channel Emulator, Antenna Channel, Frame Channel or Channel Source. Its numbers can follow sliders while the flowgraph runs. The dialog shows only the fields that the chosen kind uses.

    "Random paths for each frame" is the window paper's channel, and only the blocks that know the frame take it. EPA to TDLC300 and the NTN-TDL (satellite) kinds are 3GPP profiles, with Jakes fading, fractional delays and unit mean power. A high-speed train is one ray whose Doppler shift swings as each base station passes; the standard has 1340 Hz in open space and 1150 Hz in the tunnel.

    Parameters
    Kind: Choose a standard profile, random paths, paths of your own, or a measured response.
    Motion Given As: A profile's motion is given either as its largest Doppler shift or as a speed and a carrier frequency.
    Max Doppler (Hz): This is a profile's largest Doppler shift. With a CSV file, it serves the fading rows that give none.
    Speed (km/h): The largest Doppler shift is the carrier frequency times this speed over that of light.
    Carrier (Hz): The carrier frequency converts between speed and Doppler shift.
    RMS Delay Spread (ns): The delays of a TDL (tapped delay line) profile are scaled to this root-mean-square spread.
    Number of Paths: This many random paths are drawn afresh for each frame.
    Max Doppler (bins), Max Delay (bins): Random paths stay within these limits. None takes the frame's own.
    Power Decay (per bin): The mean power of a random path is proportional to exp(−decay × its delay in bins).
    Path List: Give each steady path as (complex gain, delay in samples, Doppler shift in Hz). The gains are used as given.
    File: A CSV file has a path on each row, under a header such as delay_ns, power_db, doppler_hz, fading. A measured response is an .npz or .mat file with h[snapshot, tap], snapshot_rate_hz and tap_rate_hz, and is replayed in a loop.
    Bulk Delay (samples): This is added to the delay of every path. None means 0, except that blocks which know the frame centre fractional delays in its delay range.
    Drop Taps Below (dB): Taps of a measured response that are weaker than this, relative to the strongest, are left out. None keeps them all.
    Scale to Unit Power: A measured response is scaled to a mean power gain of 1, so that the SNR is also the mean as received.
    Changing Delays: With "Doppler stretches time", each path's delay changes at the rate of its Doppler shift over the carrier frequency, as it does for sound. With "Satellite pass", every path takes the shift and the stretch of a circular orbit. The blocks that work on whole frames take neither a satellite nor a common Doppler shift.
    Common Doppler (Hz): All the paths share this shift, on top of their own.
    Swing Period (s): The paths' own Doppler shifts swing to and fro with this period, so that their delays stay together. None keeps the shifts steady.
    Altitude (km): This is the height of the satellite's orbit.
    Peak Elevation (deg): The pass rises this far above the horizon, and 90 is overhead.
    Start Time (s): The run begins at this time, counted from the highest point of the pass. None lets the seed pick it.

file_format: 1
