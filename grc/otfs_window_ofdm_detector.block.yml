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
    Receives the OFDM baseline, against which OTFS is compared. It makes a two-dimensional Wiener estimate of the channel from the pilots, and then detects the bits.

    Parameters
    OFDM Format: Give the ID of an OTFS Baseline OFDM Format variable, the same in the mapper and the detector. The default chooses pilots to suit the variable named frame.
    Modulation, Scrambling: These must match the mapper's.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    Iterations: One iteration is the usual one-tap equaliser. More of them cancel the interference between subcarriers, in the pilots too.
    Noise Level: The block either estimates the noise from each frame or takes the value that you give.
    Noise Variance (N0): Give the noise in one cell over a data symbol's energy, which is 10 ** (-snr_db / 10).

    Inputs
    tf: This takes N × M values for each frame, from OTFS Multicarrier Demodulator.
    csi: This optional input takes the true channel, as frame.channel_len values for each frame, in place of an estimate. A frame with no pilot needs it.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    channel: This optional output gives the channel that was used.

file_format: 1
