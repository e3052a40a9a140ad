id: otfs_window_recording_source
label: OTFS Recording Source
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: sample_rate_hz
    label: Output Rate (Hz)
    dtype: real
    default: link.sample_rate_hz
-   id: datatype
    label: Sample Type
    dtype: enum
    default: auto
    options: [auto, cf32, ci16, ci8, cu8]
    option_labels: [From the file or its name, Float 32 (cf32), Integer 16 (ci16), Integer 8 (ci8), Unsigned 8 (cu8)]
    hide: ${ 'all' if '.sigmf' in path else 'part' }
-   id: file_rate_hz
    label: File Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if file_rate_hz else 'part' }
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
-   id: offset_hz
    label: Signal Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if offset_hz else 'part' }
-   id: conjugate
    label: Conjugate
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'none' if conjugate else 'part' }
-   id: channel
    label: Channel Index
    dtype: int
    default: '0'
    hide: ${ 'none' if channel else 'part' }
-   id: channel_count
    label: Number of Outputs
    dtype: int
    default: '1'
    hide: part

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ channel_count }

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz > 0 }
- ${ file_rate_hz >= 0 }
- ${ channel >= 0 }
- ${ 1 <= channel_count <= 64 }
- ${ channel == 0 or channel_count == 1 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.recording_source(${path}, ${sample_rate_hz},
            datatype=${ None if datatype == 'auto' else repr(str(datatype)) }, file_rate_hz=(${file_rate_hz}) or None, repeat=${repeat},
            offset_hz=${offset_hz}, conjugate=${conjugate},
            channel=${channel} if ${channel_count} == 1 else None,
            channel_count=${channel_count} if ${channel_count} > 1 else None, all_channels=${channel_count} > 1)

documentation: |-
    Plays a recording, in constant memory. To decode it with the link that a SigMF recording stores, choose the preset "SigMF recording" in OTFS Link Configuration.

    Parameters
    File: The block reads raw samples (.cf32, .ci16, .ci8 or .cu8), SigMF, IQ WAV, .npy and File Meta Sink recordings.
    Output Rate (Hz): A file whose rate differs from this one is resampled.
    Sample Type: Choose a type if neither the file nor its name gives one. Integers are scaled to ±1.
    File Rate (Hz): Enter 0 to take the sample rate from the file. If the file has none either, nothing is resampled.
    Repeat: The block then starts again at the end of the file.
    Signal Offset (Hz): The signal lies this far above the centre of the file's band, and comes out at the centre.
    Conjugate: This mirrors the spectrum, which undoes swapped I and Q.
    Channel Index: This picks one of a file's channels, counted from 0.
    Number of Outputs: Set this to the file's number of channels to play them all.

    Outputs
    out: The samples come as fast as they are taken, so add a Throttle for a live display. Each capture is tagged with rx_freq and datetime if the file gives them, and with rx_time after a break.

file_format: 1
