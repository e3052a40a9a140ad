id: otfs_window_detector
label: 'OTFS Detector: MMSE, EP, SPA, MP, MRC'
category: '[OTFS]/Estimation and Detection'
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
    label: Antennas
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
    Detects each frame's bits, given its channel. The method can change while running.

    MMSE: one linear step. The cheapest.
    EP: alternates MMSE with the constellation. Close to the matched-filter bound.
    SPA: the paper's exact sum-product on the strongest taps. Its cost is exponential in their number.
    MP: Gaussian message passing on the strongest taps.
    MRC: iterative maximal-ratio combining of the delay taps.

    Tuning: 0 takes the method's own default. Damping is the weight of the new message. Ignore ICI counts the interference between carriers as noise, which is far cheaper.

    Windows: tags from the window blocks upstream announce them. Fill in the Windows tab only if those tags do not reach this block.

    Antennas: a grid and a channel input for each. Only MMSE and EP combine several.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame, Doppler bin k and delay bin l at index k·M + l.
    channel: frame.channel_len values a frame, estimated or true.

    Outputs
    bits: hard bits are bytes of 0 or 1. Soft bits are floats ln(P(1) / P(0)); for gr-fec they are divided by 4 and clipped to ±2.
    symbols: optional. The estimates of the data symbols, for a constellation plot.

file_format: 1
