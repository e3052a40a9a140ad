id: otfs_window_own_tx_window
label: OTFS Own TX Window (Python)
category: '[OTFS]/Windows'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: window
    label: Function
    dtype: raw
    default: 'lambda channel: abs(channel.terms[0])'
    hide: part

inputs:
-   label: tf
    dtype: complex
-   label: channel
    dtype: complex

outputs:
-   label: tf
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) }
- ${ callable(window) }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.own_tx_window(${frame}, ${window})
    callbacks:
    - set_algorithm(${window})

documentation: |-
    Applies the transmit window that a Python function of yours designs from each frame's channel. The simulator takes the same function, and the manual's pages on your own algorithms have examples.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Function: Write it in a Python Module block and name it here, as in my_module.design. It receives a ChannelState and returns N × M values, which the block scales to a mean power of 1. The default puts power where the channel is strong.

    Inputs
    tf: This takes the time-frequency grid. A frame has N × M values, with symbol n and subcarrier m at index n·M + m, and the subcarriers in FFT order.
    channel: This takes frame.channel_len values for each frame, usually from the OTFS Channel Source that also feeds OTFS Driven Channel.

    Outputs
    tf: This gives the windowed grid. Each frame carries its window in a tx_window tag, for the estimator and the detector.

file_format: 1
