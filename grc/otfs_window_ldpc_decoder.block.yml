id: otfs_window_ldpc_decoder
label: OTFS LDPC Decoder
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
-   id: max_iterations
    label: Maximum Iterations
    dtype: int
    default: '25'
    hide: part

inputs:
-   label: soft
    dtype: float

outputs:
-   label: bits
    dtype: byte
-   label: ok
    dtype: byte
    optional: true
-   label: posterior
    dtype: float
    optional: true

asserts:
- ${ code_rate in ('1/2', '2/3', '3/4', '5/6') }  # table: ldpc_rates
- ${ modulation in ('bpsk', 'qpsk', '16qam', '64qam', '256qam') }  # table: modulations
- ${ 16 <= symbol_count * otfs_window.bits_per_symbol(modulation) <= 2**24 }
- ${ 1 <= max_iterations <= 1000 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.ldpc_decoder(otfs_window.LdpcCode(code_rate=${code_rate}, modulation=${modulation}, coded_bits=(${symbol_count}) * otfs_window.bits_per_symbol(${modulation})), ${max_iterations})
    callbacks:
    - set_max_iterations(${max_iterations})

documentation: |-
    Decodes the low-density parity-check (LDPC) codewords of OTFS LDPC Encoder. It stops as soon as the parity checks hold. A message that fails still comes out, as the best guess.

    Parameters
    Code Rate, Modulation, Codeword Length (symbols): These must be the same as in the encoder.
    Maximum Iterations: The decoder gives up on a codeword after this many passes. It can change while running.

    Inputs
    soft: This takes the log-likelihood ratio (LLR) of each coded bit, ln(P(1) / P(0)), whose scale matters. Connect a demapper or a detector with its Output set to "Soft bits (LLR)".

    Outputs
    bits: The message comes out as bytes of 0 or 1.
    ok: This optional output gives one byte for each message, which is 1 if it was decoded and 0 if not.
    posterior: This optional output gives the LLR of each coded bit after decoding. To use it, connect ok too.

file_format: 1
