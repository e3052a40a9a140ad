id: otfs_window_link_config
label: OTFS Link Configuration
category: '[OTFS]/Packet Link'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: preset
    label: Preset
    dtype: enum
    default: vehicular
    options: [mobile, mobile-wide, vehicular, wideband, paper, paper-spa, acoustic, custom, file, recording]
    option_labels: [mobile (1.92 MS/s), mobile-wide (19.2 MS/s), vehicular (1.92 MS/s), wideband (19.2 MS/s), paper (150 kS/s), paper-spa (40 kS/s), acoustic (8 kS/s), Own frame format, Link file (YAML), SigMF recording]
-   id: frame
    label: Frame Format
    dtype: ${ 'raw' if preset == 'custom' else 'string' }  # unused, it need not exist
    default: frame
    hide: ${ 'none' if preset == 'custom' else 'all' }
-   id: path
    label: File
    dtype: file_open
    default: ''
    hide: ${ 'none' if preset in ('file', 'recording') else 'all' }
# begin table: link_options
-   id: modulation
    label: Modulation
    dtype: raw
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]
    hide: ${ 'all' if preset in ('file', 'recording') else 'none' }
-   id: code_rate
    label: Code Rate
    dtype: raw
    default: "'1/2'"
    options: ["'1/2'", "'2/3'", "'3/4'", "'5/6'", "'none'"]
    option_labels: [1/2, 2/3, 3/4, 5/6, Uncoded]
    hide: ${ 'all' if preset in ('file', 'recording') else 'none' }
-   id: tx_window
    label: TX Window
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: preamble_repeats
    label: Preamble Repeats
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: backoff_db
    label: Back-off (dB)
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: mcs
    label: MCS
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: max_burst_s
    label: Longest Burst (s)
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: spreading
    label: Spreading
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: layers
    label: Layers
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: transmit_antennas
    label: Transmit Antennas
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: rx_window
    label: RX Window
    category: Receiver
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: estimator
    label: Estimator
    category: Receiver
    dtype: enum
    default: subspace
    options: [subspace, threshold]
    option_labels: [Subspace, Threshold]
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: detector
    label: Detector
    category: Receiver
    dtype: enum
    default: auto
    options: [auto, mmse, ep, spa, mp, mrc]
    option_labels: [Automatic, MMSE, EP, SPA, MP, MRC]
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: reestimations
    label: Re-estimations
    category: Receiver
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') or estimator != 'subspace' else 'part' }
-   id: max_carrier_offset_hz
    label: Max Carrier Offset (Hz)
    category: Receiver
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: conditioning
    label: Conditioning
    category: Receiver
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
-   id: antennas
    label: Receive Antennas
    category: Receiver
    dtype: raw
    default: None
    hide: ${ 'all' if preset in ('file', 'recording') else 'part' }
# end table

value: >-
    ${ otfs_window.load_link(path) if preset == 'file'
    else otfs_window.Recording(path).link if preset == 'recording'
    else (otfs_window.LinkConfig(frame) if preset == 'custom' else otfs_window.preset(preset)).replace(
    **{name: value for name, value in dict(modulation=modulation, code_rate=code_rate,
    tx_window=tx_window, preamble_repeats=preamble_repeats, backoff_db=backoff_db, mcs=mcs,
    max_burst_s=max_burst_s, spreading=spreading, layers=layers,
    transmit_antennas=transmit_antennas, rx_window=rx_window, estimator=estimator,
    detector=detector, reestimations=reestimations, max_carrier_offset_hz=max_carrier_offset_hz,
    conditioning=conditioning, antennas=antennas).items() if value is not None}) }

asserts:
- ${ preset != 'recording' or otfs_window.Recording(path).link is not None }

templates:
    imports: from gnuradio import otfs_window
    var_make: |-
        <%
            settings = dict(modulation=modulation, code_rate=code_rate, tx_window=tx_window,
                preamble_repeats=preamble_repeats, backoff_db=backoff_db, mcs=mcs,
                max_burst_s=max_burst_s, spreading=spreading, layers=layers,
                transmit_antennas=transmit_antennas, rx_window=rx_window,
                estimator="'%s'"%estimator, detector="'%s'"%detector,
                reestimations=reestimations, max_carrier_offset_hz=max_carrier_offset_hz,
                conditioning=conditioning, antennas=antennas)
            changes = ', '.join("'%s': %s" % item for item in settings.items() if item[1] != 'None')
        %>\
        % if preset == 'file':
        self.${id} = ${id} = otfs_window.load_link(${path})
        % elif preset == 'recording':
        self.${id} = ${id} = otfs_window.Recording(${path}).link
        % elif preset == 'custom':
        self.${id} = ${id} = otfs_window.LinkConfig(${frame}).replace(**{ ${changes} })
        % else:
        self.${id} = ${id} = otfs_window.preset('${preset}').replace(**{ ${changes} })
        % endif
    callbacks:
    - |-
        <%
            settings = dict(modulation=modulation, code_rate=code_rate, tx_window=tx_window,
                preamble_repeats=preamble_repeats, backoff_db=backoff_db, mcs=mcs,
                max_burst_s=max_burst_s, spreading=spreading, layers=layers,
                transmit_antennas=transmit_antennas, rx_window=rx_window,
                estimator="'%s'"%estimator, detector="'%s'"%detector,
                reestimations=reestimations, max_carrier_offset_hz=max_carrier_offset_hz,
                conditioning=conditioning, antennas=antennas)
            changes = ', '.join("'%s': %s" % item for item in settings.items() if item[1] != 'None')
        %>\
        % if preset == 'file':
        self.set_${id}(otfs_window.load_link(${path}))
        % elif preset == 'recording':
        self.set_${id}(otfs_window.Recording(${path}).link)
        % elif preset == 'custom':
        self.set_${id}(otfs_window.LinkConfig(${frame}).replace(**{ ${changes} }))
        % else:
        self.set_${id}(otfs_window.preset('${preset}').replace(**{ ${changes} }))
        % endif

documentation: |-
    Describes a packet link, as a variable that OTFS Transmitter and OTFS Receiver share. Set its ID to link, and they find it. A field that is left at None takes the preset's value.

    Both ends must agree on the frame, the TX window, the preamble and the spreading. The modulation and the code rate travel in each burst's header, so they may be variables that change while running. The presets mobile, mobile-wide and acoustic use air format 2, which carries more data; the others use air format 1.

    Other blocks' fields can read link.sample_rate_hz, link.burst_power and link.frame.

    Parameters
    Preset: Choose a ready-made link, whose sample rate is in brackets; mobile is the one to start with. The last three choices build a link on a frame of your own, read it from a YAML file, or take the one that a SigMF recording stores.
    Frame Format: Give the ID of an OTFS Frame Format variable that has a pilot and rectangular pulses.
    File: This is the link file or the recording. It supplies every setting.
    Modulation: This is the constellation of the payload. 256QAM needs air format 2.
    Code Rate: This is the highest rate of the low-density parity-check (LDPC) code. Spare room in a burst makes the code stronger.
    TX Window, RX Window: Give the ID of an OTFS Window variable to taper the time-frequency grid at that end.
    Preamble Repeats: The preamble has this many periods of a chirp, from 3 to 16. More of them survive deeper fades.
    Back-off (dB): The mean power lies this far below full scale, or further if the pilot's peak needs it.
    MCS: In air format 2, this index into otfs_window.MODES picks a modulation and coding scheme, in place of Modulation and Code Rate.
    Longest Burst (s): In air format 2, waiting packets share a burst of up to this duration, and a longer packet crosses several.
    Spreading: In air format 2, False sends the same bursts as plain OFDM, as a baseline.
    Layers: In air format 2, the transmitter sends 1 or 2 streams at once, each from an antenna of its own.
    Transmit Antennas: There is one for each layer unless you set it. Two antennas send a single layer with diversity.
    Estimator: The subspace estimator suits every pilot. The threshold estimator is the window paper's, and needs an impulse pilot.
    Detector: Automatic starts with the cheapest detector, and works harder only on frames that fail. The others are described in OTFS Detector.
    Re-estimations: On a frame that fails, the receiver fits the channel to the decoder's output and tries again, up to this many times.
    Max Carrier Offset (Hz): The search covers this offset either way, which is at most 1/16 of the sample rate.
    Conditioning: If this is True, the receiver first removes pulses, narrow interferers, neighbouring signals and the IQ image.
    Receive Antennas: The receiver combines this many antennas, from 1 to 4, and has an input for each.

file_format: 1
