id: otfs_window_pattern_checker
label: OTFS Pattern Checker
category: '[OTFS]/Measurement'
flags: [python]

parameters:
-   id: length
    label: Frame Length From
    dtype: enum
    default: format
    options: [format, bits]
    option_labels: [The frame format, A number of bits]
    hide: part
-   id: frame_bits
    label: Frame Length (bits)
    dtype: int
    default: '1000'
    hide: ${ 'none' if length == 'bits' else 'all' }
-   id: frame
    label: Frame Format
    dtype: ${ 'raw' if length == 'format' else 'string' }  # unused, it need not exist
    default: frame
    hide: ${ 'part' if length == 'format' else 'all' }
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]  # table: modulations
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]  # table: modulations
    hide: ${ 'none' if length == 'format' else 'all' }
-   id: history_frames
    label: History (frames)
    dtype: int
    default: '0'

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true
-   label: fer
    dtype: float
    optional: true

asserts:
- ${ 1 <= frame_bits <= 2**24 }
- ${ length == 'bits' or isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ 0 <= history_frames <= 1000000 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        % if length == 'bits':
        otfs_window.pattern_checker(${frame_bits}, ${history_frames})
        % else:
        otfs_window.pattern_checker(${frame}, ${modulation}, ${history_frames})
        % endif

documentation: |-
    Counts the errors in the known bits of OTFS Pattern Source, and gives the error rates. In Python, counters() returns the totals, with the number of frames that were missed, and reset() clears them.

    Parameters
    Frame Length From: A frame's bits follow from a frame format and a modulation, or you give their number, as for codewords or OFDM frames.
    Frame Length (bits): Each frame has this many bits.
    Frame Format, Modulation: These must be the same as in OTFS Frame Mapper.
    History (frames): The rates cover this many of the latest frames, or the whole run if it is 0.

    Inputs
    bits: This takes hard bits from a demapper, a detector or a decoder. The block follows the frame_number tags of OTFS Frame Synchronizer, and so stays aligned after lost bursts.

    Outputs
    ber: This optional output gives the bit error rate, once for each frame.
    fer: This optional output gives the frame error rate, the share of frames with any wrong bit. To use it, connect ber too.

file_format: 1
