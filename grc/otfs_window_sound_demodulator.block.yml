id: otfs_window_sound_demodulator
label: OTFS Sound Demodulator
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
    dtype: float

outputs:
-   label: out
    dtype: complex

asserts:
- ${ link.frame.delay_bins * link.frame.subcarrier_spacing_hz / 2 <= min(carrier_hz, audio_rate_hz / 2 - carrier_hz) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.sound_demodulator(${link}, ${audio_rate_hz}, ${carrier_hz})

documentation: |-
    Takes a link's signal off its audio carrier. Put it between an Audio Source or a Wav File Source and OTFS Receiver.

    Parameters
    Link: Give the link that the transmitter and the receiver use. It must be narrow enough for sound, as the preset acoustic is.
    Audio Rate (Hz): This is the sample rate of the sound card or the file. It need not be the transmitter's.
    Carrier (Hz): This is the middle of the signal's band, and is the same at both ends. The band must lie between 0 and half the audio rate.

    Inputs
    in: This takes one track of sound, at the audio rate.

    Outputs
    out: This gives complex samples at the link's rate.

file_format: 1
