id: otfs_window_resampler
label: OTFS Resampler
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: input_rate_hz
    label: Input Rate (Hz)
    dtype: real
    default: '1.92e6'
-   id: output_rate_hz
    label: Output Rate (Hz)
    dtype: real
    default: '2e6'
-   id: length_tag
    label: Length Tag
    dtype: string
    default: '"packet_len"'
    hide: part
-   id: clip
    label: Clip to Full Scale
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex

asserts:
- ${ input_rate_hz > 0 }
- ${ input_rate_hz / 64 <= output_rate_hz <= input_rate_hz * 64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.resampler(${input_rate_hz}, ${output_rate_hz}, length_tag=${length_tag}, clip=${clip})
    callbacks:
    - set_rates(${input_rate_hz}, ${output_rate_hz})

documentation: |-
    Changes the sample rate by any factor up to 64, between a link and a radio whose clock cannot give the link's rate. It keeps the middle 88% of the lower rate's band, and adds no delay.

    Parameters
    Input Rate (Hz), Output Rate (Hz): The rates can change while running. If they are equal, the samples pass unchanged.
    Length Tag: The tag with this key gives a burst's length, and is rewritten for the new rate.
    Clip to Full Scale: This keeps I and Q within a converter's range. Turn it on before a radio.

    Inputs
    in: This takes samples at the input rate. Bursts are marked by tx_sob and tx_eob tags, or by the length tag.

    Outputs
    out: This gives samples at the output rate. Each burst comes out whole, and the tags tx_time, rx_time and rx_rate stay true.

file_format: 1
