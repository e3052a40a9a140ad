id: otfs_window_sound_modulator
label: OTFS Sound Modulator
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: otfs_window.preset('acoustic')
    hide: part
-   id: audio_rate_hz
    label: Audio Rate (Hz)
    dtype: real
    default: '48000'
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '4000'

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: float

asserts:
- ${ link.frame.delay_bins * link.frame.subcarrier_spacing_hz / 2 <= min(carrier_hz, audio_rate_hz / 2 - carrier_hz) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.sound_modulator(${link}, ${audio_rate_hz}, ${carrier_hz})

documentation: |-
    Puts a link's signal on an audio carrier. Put it between OTFS Transmitter and an Audio Sink or a Wav File Sink.

    Parameters
    Link: Give the link that the transmitter and the receiver use. It must be narrow enough for sound, as the preset acoustic is.
    Audio Rate (Hz): This is the sample rate of the sound card or the file.
    Carrier (Hz): This is the middle of the signal's band, and is the same at both ends. The band must lie between 0 and half the audio rate.

    Inputs
    in: This takes complex samples at the link's rate. A sound card needs the transmitter's continuous output.

    Outputs
    out: This gives sound at the audio rate, with a full scale of ±1.

file_format: 1
