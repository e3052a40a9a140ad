id: otfs_window_sound_modulator
label: OTFS Sound Modulator
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: otfs_window.preset('acoustic')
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
    Puts a transmitter's signal on an audio carrier, for an Audio Sink or a Wav File Sink. Use the preset 'acoustic', or another link that is narrow enough.

    Carrier: the middle of the signal's band, the same at both ends. The band must lie between 0 and half the audio rate.

    Inputs
    in: complex samples at the link's rate.

    Outputs
    out: sound at the audio rate, with a full scale of ±1.

file_format: 1
