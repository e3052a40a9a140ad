id: otfs_window_pattern_source
label: OTFS Pattern Source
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
    Gives endless frames of pseudo-random bits that OTFS Pattern Checker knows, so that measuring error rates needs no wire between the two ends.

    Parameters
    Frame Length From: A frame's bits follow from a frame format and a modulation, or you give their number, as for codewords or OFDM frames.
    Frame Length (bits): Each frame has this many bits.
    Frame Format, Modulation: These must be the same as in OTFS Frame Mapper.

    Outputs
    bits: Each byte holds one bit, for OTFS Frame Mapper or OTFS LDPC Encoder.

file_format: 1
