id: otfs_window_ofdm_detector
label: OTFS Baseline OFDM Detector
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: ofdm
    label: OFDM Format
    dtype: raw
    default: otfs_window.OfdmFormat(frame)
    hide: part
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]  # table: modulations
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]  # table: modulations
-   id: scramble
    label: Scrambling
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: bit_format
    label: Output
    dtype: enum
    default: hard
    options: [hard, soft, fec]
    option_labels: [Hard bits, Soft bits (LLR), Soft bits for gr-fec]
    option_attributes:
        item: [byte, float, float]
-   id: iterations
    label: Iterations
    dtype: int
    default: '4'
-   id: noise
    label: Noise Level
    dtype: enum
    default: estimated
    options: [estimated, given]
    option_labels: [Estimated, Given]
-   id: noise_variance
    label: Noise Variance (N0)
    dtype: real
    default: '0.01'
    hide: ${ 'none' if noise == 'given' else 'all' }

inputs:
-   label: tf
    dtype: complex
-   label: csi
    dtype: complex
    optional: true

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: channel
    dtype: complex
    optional: true

asserts:
- ${ isinstance(ofdm, otfs_window.OfdmFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ 1 <= iterations <= 100 }
- ${ noise == 'estimated' or noise_variance > 0 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.ofdm_detector(${ofdm}, ${modulation}, ${scramble}, '${bit_format}', ${iterations},
            ${noise_variance if noise == 'given' else None})
    callbacks:
    - set_noise_variance(${noise_variance if noise == 'given' else None})

documentation: |-
    The receiver of the OFDM baseline: a two-dimensional Wiener estimate from the pilots, then detection. One iteration is the usual one-tap equaliser. More cancel the interference between carriers, in the pilots too.

    Inputs
    tf: N × M values a frame, from OTFS Multicarrier Demodulator.
    csi: optional. The true channel, frame.channel_len values a frame, used in place of an estimate. A frame with no pilot needs it.

    Outputs
    bits: hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)); for gr-fec they are divided by 4 and clipped to ±2.
    channel: optional. The channel that was used.

file_format: 1
