id: otfs_window_channel_estimator
label: 'OTFS Estimator: Threshold, Subspace'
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
    default: "'subspace'"
    options: ["'threshold'", "'subspace'"]  # table: estimators
    option_labels: ["Threshold (the paper's, for an impulse pilot)", Subspace (LMMSE on Slepian bases)]  # table: estimators
-   id: threshold
    label: Threshold (× √N0)
    dtype: real
    default: '3'
    hide: ${ 'none' if method == 'threshold' else 'all' }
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
-   label: channel
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ frame.pilot != 'none' }
- ${ method in ('threshold', 'subspace') }  # table: estimators
- ${ method != 'threshold' or frame.pilot == 'impulse' }
- ${ threshold >= 0 }
- ${ noise == 'estimated' or noise_variance > 0 }
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }
- ${ 1 <= antennas <= 4 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.channel_estimator(${frame}, ${method}, ${noise_variance if noise == 'given' else None}, ${threshold}, antennas=${antennas})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_method(${method}, ${threshold})
    - set_noise_variance(${noise_variance if noise == 'given' else None})
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Estimates each frame's channel from its pilot, for a detector or an equaliser. The method and the noise level can change while running.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Method: Subspace fits Slepian sequences to the received pilot by linear minimum mean squared error (LMMSE) estimation, and so handles paths that lie between bins. Data that leak into the guard leave a low error floor, which OTFS Joint Estimator and Detector removes. Threshold is the window paper's method, which reads the cells around an impulse pilot and zeroes the weak ones.
    Threshold (× √N0): The threshold method zeroes cells whose magnitude is below this many standard deviations of the noise.
    Noise Level: The block either estimates the noise from each frame or takes the value that you give.
    Noise Variance (N0): Give the noise in one cell over a data symbol's energy, which is 10 ** (-snr_db / 10).
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.
    Receive Antennas: The block has a grid input and a channel output for each antenna, up to four.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

    Outputs
    channel: This gives frame.channel_len values for each frame: the time-frequency response without the windows, then the variances of the noise and of the estimate's error.

file_format: 1
