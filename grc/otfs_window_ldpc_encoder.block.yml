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
    The 5G NR LDPC code, to go before OTFS Frame Mapper. By default a codeword fills one frame. Modulation must be the mapper's: it sets the bits in a symbol and their interleaving.

    Inputs
    bits: bytes of 0 or 1. A message is the codeword's bits times the code rate, rounded down.

    Outputs
    coded: bytes of 0 or 1, enough for Codeword Length symbols from each message.

file_format: 1
