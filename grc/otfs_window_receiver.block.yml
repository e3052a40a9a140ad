id: otfs_window_receiver
label: OTFS Receiver
category: '[OTFS]/Packet Link'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: part
-   id: threads
    label: Decoding Threads
    dtype: int
    default: '0'
    hide: ${ 'none' if threads else 'part' }
-   id: monitor_period_s
    label: Plot Period (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if monitor_period_s else 'part' }
-   id: live
    label: Source
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [File or simulation, Live radio]
    hide: ${ 'none' if live else 'part' }

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ getattr(link, 'antennas', 1) }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: symbols
    optional: true
-   domain: message
    id: channel
    optional: true
-   domain: message
    id: reports
    optional: true

asserts:
- ${ isinstance(link, otfs_window.LinkConfig) }
- ${ 0 <= threads <= 64 }
- ${ monitor_period_s >= 0 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.receiver(${link}, ${threads}, monitor_period_s=${monitor_period_s}, live=${live})
    callbacks:
    - set_monitor_period_s(${monitor_period_s})

documentation: |-
    Turns the bursts of OTFS Transmitter back into packets. It finds each burst, corrects its timing and carrier offset, removes a DC offset and spurs, estimates the channel and decodes. Each burst's header gives its modulation, code rate and length.

    A packet that fails its cyclic redundancy check (CRC) is never delivered. OTFS Link Statistics, or counters() in Python, tells what became of every burst. The outputs other than pdus drop what a subscriber is too slow to take.

    Parameters
    Link: Give the ID of an OTFS Link Configuration variable.
    Decoding Threads: Enter 0 to choose by the link, or a number up to 64. The packets are the same, and in order, with any number.
    Plot Period (s): At least this much time passes between PDUs on the symbols and channel outputs. With 0, every packet sends one.
    Source: With a file or a simulation, the block takes as long as it needs, and the result never varies. With a live radio it never holds up the stream. If it falls behind, it leaves out its costliest attempts and then whole bursts, and counts both.

    Inputs
    in: This takes samples at link.sample_rate_hz, at any scale. There is an input for each of the link's Receive Antennas. An rx_time tag on the first sets the clock, and one that jumps marks lost samples.

    Outputs
    pdus: This sends each packet as a PDU of bytes. Its metadata are sequence, more, modulation, code_rate, rx_time, sample_start, sample_count, snr_db, evm, carrier_offset_hz, delay_spread_s and doppler_spread_hz.
    symbols: This optional output sends a complex PDU of the equalised data symbols at the start of each packet, for a constellation plot.
    channel: This optional output sends a complex PDU of the channel in each packet's first frame, for OTFS Heat Map. Its first N × M values are the response of each symbol and subcarrier.
    reports: This optional output sends a PDU for every burst that is found, whether it failed or not. Its metadata include outcome, level_db, snr_db and carrier_offset_hz.

file_format: 1
