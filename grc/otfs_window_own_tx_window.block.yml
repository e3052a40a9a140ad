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
    Applies the window that your Python function designs for each frame, and announces it in a tx_window tag. The default puts power where the channel is strong.

    The function gets a ChannelState and returns N × M values, which are scaled to a mean power of 1. Write it in a Python Module block and name it here, as in my_module.design. The simulator takes the same function; see docs/own-algorithms.md.

    Inputs
    tf: the time-frequency grid; N × M values a frame.
    channel: frame.channel_len values a frame, as from a channel source that also drives the channel.

    Outputs
    tf: the windowed grid.

file_format: 1
