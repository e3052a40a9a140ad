id: otfs_window_own_estimator
label: OTFS Own Estimator (Python)
category: '[OTFS]/Estimators, Detectors'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: estimator
    label: Function
    dtype: raw
    default: 'lambda received: [(1, 0, 0)]'
    hide: part
-   id: noise_variance
    label: Noise Variance (N0)
    dtype: raw
    default: '0.01'
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]  # table: modulations
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]  # table: modulations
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

inputs:
-   label: grid
    dtype: complex

outputs:
-   label: channel
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ callable(estimator) }
- ${ noise_variance is None or noise_variance >= 0 }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ rx_window is None or rx_window.values.shape == frame.shape }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.own_estimator(${frame}, ${estimator}, ${noise_variance}, ${modulation})
        % if (tx_window, rx_window) != ('None', 'None'):
        self.${id}.set_windows(${tx_window}, ${rx_window})
        % endif
    callbacks:
    - set_algorithm(${estimator})
    - set_noise_variance(${noise_variance})
    - set_windows(${tx_window}, ${rx_window})

documentation: |-
    Runs a Python function of yours on each whole frame, in place of OTFS Estimator. The simulator takes the same function, and the manual's pages on your own algorithms have examples.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Function: Write it in a Python Module block and name it here, as in my_module.estimate. It receives an own.ReceivedFrame, which has grid, tf and pilot_grid. It returns a ChannelState or a list of paths (gain, delay_samples, doppler_hz), without the windows. The default claims a channel that changes nothing.
    Noise Variance (N0): Give the noise in one cell over a data symbol's energy, which is 10 ** (-snr_db / 10). Enter None if the function finds it and sets it in its ChannelState.
    Modulation: The function is told that the data have this constellation.
    TX Window, RX Window: Leave these at None if tags from the window blocks upstream reach this block. Where they cannot, as through a file, give the IDs of the OTFS Window variables.

    Inputs
    grid: This takes the received delay-Doppler grid from OTFS SFFT Demodulator. A frame has N × M values, with Doppler bin k and delay bin l at index k·M + l.

    Outputs
    channel: This gives frame.channel_len values for each frame, for any detector.

file_format: 1
