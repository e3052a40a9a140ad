id: otfs_window_channel_estimator
label: 'OTFS Estimator: Threshold, Subspace'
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
    label: Antennas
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
    Estimates each frame's channel from its pilot. The method and the noise level can change while running.

    Subspace: fits Slepian sequences by LMMSE. It handles fractional Doppler and delay. Data that leak into the guard leave a low error floor, which the OTFS Joint Estimator and Detector removes by re-estimating.
    Threshold: the paper's method. It reads the cells around an impulse pilot and zeroes those below the threshold.

    Windows: tags from the window blocks upstream announce them. Fill in the Windows tab only if those tags do not reach this block.

    Antennas: a grid in and a channel out for each.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame, Doppler bin k and delay bin l at index k·M + l.

    Outputs
    channel: frame.channel_len values a frame: the time-frequency response without the windows, then the noise and error variances.

file_format: 1
