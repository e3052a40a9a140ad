id: otfs_window_pattern_source
label: OTFS Pattern Source
category: '[OTFS]/Measurement and Display'
flags: [python]

parameters:
-   id: length
    label: Frame Length
    dtype: enum
    default: format
    options: [format, bits]
    option_labels: [From the frame format, Given]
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

outputs:
-   label: bits
    dtype: byte

asserts:
- ${ 1 <= frame_bits <= 2**24 }
- ${ length == 'bits' or isinstance(frame, otfs_window.FrameFormat) }
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations

templates:
    imports: from gnuradio import otfs_window
    make: |-
        % if length == 'bits':
        otfs_window.pattern_source(${frame_bits})
        % else:
        otfs_window.pattern_source(${frame}, ${modulation})
        % endif

documentation: |-
    Endless frames of pseudo-random bits that OTFS Pattern Checker knows, so that error rates need no wire between the ends. Give the length in bits to fill a codeword's message in place of a frame.

    Outputs
    bits: one to a byte, for OTFS Frame Mapper or OTFS LDPC Encoder.

file_format: 1
