id: otfs_window_ldpc_encoder
label: OTFS LDPC Encoder
category: '[OTFS]/Waveform'
flags: [python]

parameters:
-   id: code_rate
    label: Code Rate
    dtype: string
    default: "'1/2'"
    options: ["'1/2'", "'2/3'", "'3/4'", "'5/6'"]  # table: ldpc_rates
    option_labels: [1/2, 2/3, 3/4, 5/6]  # table: ldpc_rates
-   id: modulation
    label: Modulation
    dtype: string
    default: "'qpsk'"
    options: ["'bpsk'", "'qpsk'", "'16qam'", "'64qam'", "'256qam'"]  # table: modulations
    option_labels: [BPSK, QPSK, 16QAM, 64QAM, 256QAM]  # table: modulations
-   id: symbol_count
    label: Codeword Length (symbols)
    dtype: int
    default: frame.data_cell_count

inputs:
-   label: bits
    dtype: byte

outputs:
-   label: coded
    dtype: byte

asserts:
- ${ code_rate in ('1/2', '2/3', '3/4', '5/6') }  # table: ldpc_rates
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ 16 <= symbol_count * otfs_window.bits_per_symbol(modulation) <= 2**24 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.ldpc_encoder(otfs_window.LdpcCode(code_rate=${code_rate}, modulation=${modulation}, coded_bits=(${symbol_count}) * otfs_window.bits_per_symbol(${modulation})))

documentation: |-
    Protects bits with the low-density parity-check (LDPC) code of 5G NR. Put it before OTFS Frame Mapper.

    Parameters
    Code Rate: This is the share of a codeword's bits that the message takes. A lower rate corrects more errors.
    Modulation: This must be the mapper's, since it sets the number of bits in a symbol and their interleaving.
    Codeword Length (symbols): A codeword fills this many data symbols. The default is one frame.

    Inputs
    bits: This takes bytes of 0 or 1. The length of a message is that of a codeword in bits times the code rate, rounded down.

    Outputs
    coded: Each message gives one codeword, as bytes of 0 or 1.

file_format: 1
