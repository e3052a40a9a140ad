id: otfs_window_channel_model
label: OTFS Channel Model
category: '[OTFS]'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: kind
    label: Kind
    dtype: enum
    default: EVA
    options: [awgn, random, paths, file, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, TDLA30, TDLB100, TDLC300, HST1, HST3]
    option_labels: [Noise only, Random paths for each frame, Paths, CSV file, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, TDLA30, TDLB100, TDLC300, High-speed train (open space), High-speed train (tunnel)]
-   id: motion
    label: Motion Given As
    dtype: enum
    default: doppler
    options: [doppler, speed]
    option_labels: [Doppler, Speed and carrier]
    hide: ${ 'part' if kind not in ('awgn', 'random', 'paths', 'file') else 'all' }
-   id: doppler_hz
    label: Max Doppler (Hz)
    dtype: real
    default: '1853'
    hide: ${ 'none' if kind == 'file' or kind not in ('awgn', 'random', 'paths', 'file') and motion == 'doppler' else 'all' }
-   id: speed_kmh
    label: Speed (km/h)
    dtype: real
    default: '500'
    hide: ${ 'none' if kind not in ('awgn', 'random', 'paths', 'file') and motion == 'speed' else 'all' }
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: 4e9
    hide: ${ 'none' if kind not in ('awgn', 'random', 'paths', 'file') and motion == 'speed' else 'all' }
-   id: delay_spread_ns
    label: RMS Delay Spread (ns)
    dtype: real
    default: '300'
    hide: ${ 'none' if kind.startswith('TDL-') else 'all' }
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
    hide: ${ 'none' if kind == 'file' else 'all' }
-   id: bulk_delay_samples
    label: Bulk Delay (samples)
    dtype: raw
    default: None
    hide: part

value: >-
    ${ (otfs_window.channels.awgn() if kind == 'awgn'
    else otfs_window.channels.random_paths(count, max_doppler_bins=max_doppler_bins,
    max_delay_bins=max_delay_bins, power_decay=power_decay) if kind == 'random'
    else otfs_window.channels.paths(paths) if kind == 'paths'
    else otfs_window.channels.from_csv(path, doppler_hz=doppler_hz) if kind == 'file'
    else otfs_window.channels.profile(kind,
    delay_spread_s=delay_spread_ns * 1e-9 if kind.startswith('TDL-') else None,
    **(dict(doppler_hz=doppler_hz) if motion == 'doppler'
    else dict(speed_kmh=speed_kmh, carrier_hz=carrier_hz))))
    .replace(bulk_delay_samples=bulk_delay_samples) }

templates:
    imports: from gnuradio import otfs_window
    var_make: |-
        % if kind == 'awgn':
        self.${id} = ${id} = otfs_window.channels.awgn().replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % elif kind == 'random':
        self.${id} = ${id} = otfs_window.channels.random_paths(${count}, **{
            'max_doppler_bins': ${max_doppler_bins}, 'max_delay_bins': ${max_delay_bins},
            'power_decay': ${power_decay}}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % elif kind == 'paths':
        self.${id} = ${id} = otfs_window.channels.paths(${paths}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % elif kind == 'file':
        self.${id} = ${id} = otfs_window.channels.from_csv(${path}, **{'doppler_hz': ${doppler_hz}}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % else:
        self.${id} = ${id} = otfs_window.channels.profile('${kind}', **{
        % if kind.startswith('TDL-'):
            'delay_spread_s': (${delay_spread_ns}) * 1e-9,
        % endif
        % if motion == 'doppler':
            'doppler_hz': ${doppler_hz},
        % else:
            'speed_kmh': ${speed_kmh}, 'carrier_hz': ${carrier_hz},
        % endif
        }).replace(**{'bulk_delay_samples': ${bulk_delay_samples}})
        % endif
    callbacks:
    - |-
        % if kind == 'awgn':
        self.set_${id}(otfs_window.channels.awgn().replace(**{'bulk_delay_samples': ${bulk_delay_samples}}))
        % elif kind == 'random':
        self.set_${id}(otfs_window.channels.random_paths(${count}, **{
            'max_doppler_bins': ${max_doppler_bins}, 'max_delay_bins': ${max_delay_bins},
            'power_decay': ${power_decay}}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}}))
        % elif kind == 'paths':
        self.set_${id}(otfs_window.channels.paths(${paths}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}}))
        % elif kind == 'file':
        self.set_${id}(otfs_window.channels.from_csv(${path}, **{'doppler_hz': ${doppler_hz}}).replace(**{'bulk_delay_samples': ${bulk_delay_samples}}))
        % else:
        self.set_${id}(otfs_window.channels.profile('${kind}', **{
        % if kind.startswith('TDL-'):
            'delay_spread_s': (${delay_spread_ns}) * 1e-9,
        % endif
        % if motion == 'doppler':
            'doppler_hz': ${doppler_hz},
        % else:
            'speed_kmh': ${speed_kmh}, 'carrier_hz': ${carrier_hz},
        % endif
        }).replace(**{'bulk_delay_samples': ${bulk_delay_samples}}))
        % endif

documentation: |-
    Describes a channel. Give its ID to an OTFS Channel Emulator, Frame Channel or Channel Source. Its numbers can follow sliders while running.

    Random paths for each frame: the paper's channel, for the blocks that know the frame. None takes the frame's own limits.
    Paths: a list of (complex gain, delay in samples, Doppler in Hz). The gains are used as given.
    CSV file: a path on each row, under a header such as delay_ns, power_db, doppler_hz, fading. Max Doppler serves the fading rows that give none.
    EPA to TDLC300: 3GPP profiles with Jakes fading, fractional delays and unit mean power.
    High-speed train: one ray whose Doppler swings as each base station passes. The standard has 1340 Hz in open space and 1150 Hz in the tunnel.

    Bulk Delay adds to every path. None is 0, except that blocks which know the frame centre fractional delays in its delay range.

file_format: 1
