id: otfs_window_own_estimator
label: OTFS Own Estimator (Python)
category: '[OTFS]/Estimation and Detection'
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
    Runs your Python function on each whole frame, in place of the estimator block. The default claims a channel that changes nothing.

    The function gets an own.ReceivedFrame, with grid, tf and pilot_grid. It returns a list of paths (gain, delay_samples, doppler_hz) or a ChannelState, without the windows. Write it in a Python Module block and name it here, as in my_module.estimate. The simulator takes the same function; see docs/own-algorithms.md.

    Noise Variance: None if the function finds N0 and sets it in its ChannelState.

    Inputs
    grid: the received grid, after the RX window and the SFFT; N × M values a frame.

    Outputs
    channel: frame.channel_len values a frame, for any detector.

file_format: 1
