id: otfs_window_joint_detector
label: OTFS Joint Estimator and Detector
category: '[OTFS]/Estimators, Detectors'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: method
    label: Method
    dtype: string
    default: "'ep'"
    options: ["'mmse'", "'ep'", "'spa'", "'mp'", "'mrc'"]  # table: detectors
    option_labels: [MMSE (one linear step), EP (expectation propagation), SPA (sum-product), MP (message passing), MRC (maximal-ratio combining)]  # table: detectors
-   id: reestimations
    label: Re-estimations
    dtype: int
    default: '1'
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
-   id: iterations
    label: Iterations
    category: Tuning
    dtype: int
    default: '0'
    hide: ${ 'part' if method in ('ep', 'spa', 'mp', 'mrc') else 'all' }  # table: detectors_with_iterations
-   id: damping
    label: Damping
    category: Tuning
    dtype: real
    default: '0'
    hide: ${ 'part' if method in ('ep', 'spa', 'mp', 'mrc') else 'all' }  # table: detectors_with_damping
-   id: taps
    label: Taps Kept
    category: Tuning
    dtype: int
    default: '0'
    hide: ${ 'part' if method in ('spa', 'mp') else 'all' }  # table: detectors_with_taps
-   id: one_tap
    label: Ignore ICI
    category: Tuning
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if method in ('mmse', 'ep') else 'all' }  # table: detectors_with_one_tap
-   id: tx_window
    label: TX Window
    category: Windows
    dtype: raw
    default: None
    hide: part
-   id: rx_window
    label: RX Window
    category: Windows
    dtype: raw
    default: None
    hide: part
-   id: antennas
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
-   label: grid
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: symbols
    dtype: complex
    optional: true
-   label: channel
    dtype: complex
    optional: true

asserts:
- ${ frame.pilot != 'none' }
- ${ reestimations >= 0 }
- ${ noise == 'estimated' or noise_variance > 0 }
- ${ method in ('mmse', 'ep', 'spa', 'mp', 'mrc') }  # table: detectors
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ iterations >= 0 }
- ${ 0 <= damping <= 1 }
- ${ taps >= 0 }
- ${ otfs_window.kernel.Detector(frame, method, modulation, iterations=iterations, taps=taps) }
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }
- ${ 1 <= antennas <= 4 }
- ${ antennas == 1 or method in ('mmse', 'ep') }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.joint_detector(${frame}, ${method}, ${modulation}, ${scramble}, '${bit_format}',
            reestimations=${reestimations}, noise_variance=${noise_variance if noise == 'given' else None},
            iterations=${iterations}, damping=${damping}, taps=${taps}, one_tap=${one_tap}, antennas=${antennas})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_method(${method}, ${iterations}, ${damping}, ${taps}, ${one_tap})
    - set_noise_variance(${noise_variance if noise == 'given' else None})
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Estimates each frame's channel from its pilot by the subspace method, and detects the bits. It then estimates the channel again from its soft decisions and detects again, which helps most with a weak pilot. It takes the place of both OTFS Estimator and OTFS Detector. The method and the noise level can change while running.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Method: The methods are those of OTFS Detector. Start with EP (expectation propagation).
    Re-estimations: The block estimates and detects this many more times after the first.
    Modulation, Scrambling: These must match the mapper's.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    Noise Level: The block either estimates the noise from each frame or takes the value that you give.
    Noise Variance (N0): Give the noise in one cell over a data symbol's energy, which is 10 ** (-snr_db / 10).
    Iterations: The detector makes at most this many passes, and 0 takes the method's own default.
    Damping: Each pass gives its new message this weight, up to 1, and 0 takes the method's own default.
    Taps Kept: SPA and MP keep this many of the strongest delay-Doppler taps and count the rest as noise. With 0 the method chooses.
    Ignore ICI: The block then counts the inter-carrier interference (ICI) that Doppler shifts cause as noise, which costs far less.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.
    Receive Antennas: The block has a grid input for each antenna, up to four. Only MMSE and EP combine several, and the channel output is that of the first.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    symbols: This optional output gives the estimates of the data symbols, for a constellation plot.
    channel: This optional output gives the final estimate, as frame.channel_len values for each frame. To use it, connect symbols too, if only to a Null Sink.

file_format: 1
