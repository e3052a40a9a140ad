id: otfs_window_recording_sink
label: OTFS Recording Sink
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
    default: recording.sigmf-meta
-   id: datatype
    label: Sample Type
    dtype: enum
    default: auto
    options: [auto, cf32, ci16, ci8, cu8]
    option_labels: [From the name or cf32, Float 32 (cf32), Integer 16 (ci16), Integer 8 (ci8), Unsigned 8 (cu8)]
    hide: part
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: part  # never all: with no variable named link, the user must be able to enter None
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if '.sigmf' in path else 'all' }
-   id: frequency_hz
    label: Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if '.sigmf' in path else 'all' }
-   id: annotate
    label: Annotate Packets
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if annotate or '.sigmf' in path else 'all' }
-   id: channel_count
    label: Channels
    dtype: int
    default: '1'
    hide: part

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ channel_count }
-   domain: message
    id: pdus
    hide: ${ not annotate }

asserts:
- ${ len(path) > 0 }
- ${ link is None or isinstance(link, otfs_window.LinkConfig) }
- ${ sample_rate_hz >= 0 }
- ${ 1 <= channel_count <= 64 }
- ${ not annotate or '.sigmf' in path }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.recording_sink(${path}, ${link}, sample_rate_hz=(${sample_rate_hz}) or None,
            frequency_hz=(${frequency_hz}) or None, datatype=${ None if datatype == 'auto' else repr(str(datatype)) }, annotate=${annotate},
            channel_count=${channel_count})

documentation: |-
    Writes a SigMF pair (.sigmf-meta), a SigMF archive (.sigmf, .sigmf.gz, .sigmf.xz, .sigmf.zip) or raw samples (.cf32, .ci16, .ci8, .cu8).

    SigMF stores the link (None for none), so "otfs rx" decodes the recording with no flags. Sample Rate 0 takes the link's, and Frequency 0 leaves it out.

    The file appears when the flowgraph stops, so close the window rather than kill the program. A write error is logged and leaves an older file as it was.

    Inputs
    in: samples, an input for each of the Channels, which the file interleaves. The integer types saturate at ±1.
    pdus: with Annotate Packets, the output of a receiver on the same samples. Each packet becomes an annotation.

file_format: 1
