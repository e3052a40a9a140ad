id: otfs_window_detector
label: 'OTFS Detector: MMSE, EP, SPA, MP, MRC'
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
-   label: channel
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: bits
    dtype: ${ bit_format.item }
-   label: symbols
    dtype: complex
    optional: true

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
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
        otfs_window.detector(${frame}, ${method}, ${modulation}, ${scramble}, '${bit_format}',
            iterations=${iterations}, damping=${damping}, taps=${taps}, one_tap=${one_tap}, antennas=${antennas})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_method(${method}, ${iterations}, ${damping}, ${taps}, ${one_tap})
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Recovers each frame's bits from the received grid and its channel. The method and its tuning can change while running.

    MMSE (minimum mean squared error) is one linear step, and costs least. EP (expectation propagation) alternates that step with the constellation, and comes close to the matched-filter bound. SPA is the window paper's sum-product algorithm on the strongest taps, and its cost is exponential in their number. MP is Gaussian message passing on the strongest taps. MRC is iterative maximal-ratio combining of the delay taps.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Method: Start with EP. SPA, MP and MRC refuse a frame with lattice pilots.
    Modulation, Scrambling: These must match the mapper's.
    Output: Hard bits are decisions, for counting errors. Soft bits are log-likelihood ratios (LLRs), for OTFS LDPC Decoder. The third choice scales them for the stock gr-fec decoders.
    Iterations: The detector makes at most this many passes, and 0 takes the method's own default.
    Damping: Each pass gives its new message this weight, up to 1, and 0 takes the method's own default.
    Taps Kept: SPA and MP keep this many of the strongest delay-Doppler taps and count the rest as noise. With 0 the method chooses.
    Ignore ICI: The block then counts the inter-carrier interference (ICI) that Doppler shifts cause as noise, which costs far less.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.
    Receive Antennas: The block has a grid input and a channel input for each antenna, up to four. Only MMSE and EP combine several.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.
    channel: This takes frame.channel_len values for each frame, from an estimator or, for the true channel, from a channel block.

    Outputs
    bits: Hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)), which for gr-fec are divided by 4 and clipped to ±2.
    symbols: This optional output gives the estimates of the data symbols, for a constellation plot.

file_format: 1
