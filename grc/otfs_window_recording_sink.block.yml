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
    label: Centre Frequency (Hz)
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
    label: Number of Channels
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
    Writes samples to a SigMF recording or a raw file. The file appears when the flowgraph stops, so close the window rather than kill the program. A write error is logged, and leaves an older file as it was.

    Parameters
    File: The name's ending chooses a SigMF pair (.sigmf-meta), a SigMF archive (.sigmf, .sigmf.gz, .sigmf.xz or .sigmf.zip), or raw samples (.cf32, .ci16, .ci8 or .cu8).
    Sample Type: I and Q are each stored as this type. The integer types saturate at ±1.
    Link: SigMF stores this OTFS Link Configuration, so that "otfs rx" decodes the recording with no flags. Enter None to store no link.
    Sample Rate (Hz): SigMF stores this rate, or the link's if it is 0.
    Centre Frequency (Hz): SigMF stores this frequency, unless it is 0.
    Annotate Packets: This adds the pdus input, whose packets become SigMF annotations.
    Number of Channels: The block has an input for each channel, and the file interleaves them.

    Inputs
    in: This takes complex samples. In SigMF, a new capture begins wherever an rx_freq tag on the first input changes or an rx_time tag jumps.
    pdus: Connect the pdus output of an OTFS Receiver that takes the same samples.

file_format: 1
