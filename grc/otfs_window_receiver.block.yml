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
    make: otfs_window.receiver(${link}, ${threads}, monitor_period_s=${monitor_period_s})
    callbacks:
    - set_monitor_period_s(${monitor_period_s})

documentation: |-
    Finds bursts, corrects timing, carrier offset, DC and spurs, and decodes their packets. Each burst's header gives its modulation, code rate and length. A packet that fails its CRC is never delivered; counters() tells what became of every burst.

    Decoding Threads: 0 chooses by the sample rate. The packets are the same, and in order, with any number.

    Inputs
    in: samples at link.sample_rate_hz, at any scale; an input for each of the link's Receive Antennas. An rx_time tag on the first sets the clock, and one that jumps marks lost samples.

    Outputs
    pdus: the packets. Metadata: sequence, more, modulation, code_rate, rx_time, sample_start, sample_count, snr_db, evm, carrier_offset_hz, delay_spread_s and doppler_spread_hz.
    symbols: optional. A complex PDU of the equalised data symbols at the start of each packet, for a constellation plot.
    channel: optional. A complex PDU of the channel in each packet's first frame; its first N × M values are the response of each symbol and subcarrier.
    reports: optional. A PDU for every burst found, failed or not. Metadata: outcome, level_db, snr_db, carrier_offset_hz and more.

    Plot Period: the least time between PDUs on symbols and channel. The optional outputs also drop what a subscriber is too slow to take.

file_format: 1
