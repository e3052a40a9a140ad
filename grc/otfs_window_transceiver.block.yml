id: otfs_window_transceiver
label: OTFS Transceiver
category: '[OTFS]/Packet Link'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: otfs_window.preset('mobile')
    hide: part
-   id: address
    label: Address
    dtype: int
    default: '0'
    hide: ${ 'none' if address else 'part' }
-   id: peer
    label: Peer
    dtype: int
    default: '0'
    hide: ${ 'none' if peer else 'part' }
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: lead_s
    label: Lead (s)
    dtype: real
    default: '0.012'
    hide: part
-   id: lead_in_samples
    label: Lead-in (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if lead_in_samples else 'part' }
-   id: queue_s
    label: Queue (s)
    dtype: real
    default: '0.05'
    hide: part
-   id: give_up_s
    label: Give Up After (s)
    dtype: real
    default: '10'
    hide: part
-   id: threads
    label: Decoding Threads
    dtype: int
    default: '0'
    hide: ${ 'none' if threads else 'part' }

inputs:
-   label: in
    dtype: complex
    multiplicity: ${ getattr(link, 'antennas', 1) }
-   domain: message
    id: pdus
    optional: true

outputs:
-   label: out
    dtype: complex
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: given_up
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- ${ isinstance(link, otfs_window.LinkConfig) and link.air_format == 2 }
- ${ 0 <= address <= 255 and 0 <= peer <= 255 }
- ${ address == 0 or address != peer }
- ${ 0.001 <= lead_s <= 10 }
- ${ lead_in_samples >= 0 }
- ${ 0 <= queue_s <= 10 }
- ${ give_up_s >= 0.1 }
- ${ 0 <= threads <= 64 }

templates:
    imports: from gnuradio import otfs_window
    make: otfs_window.transceiver(${link}, address=${address}, peer=${peer}, length_tag=${length_tag}, lead_s=${lead_s}, lead_in_samples=${lead_in_samples}, queue_s=${queue_s}, give_up_s=${give_up_s}, threads=${threads})

documentation: |-
    One end of a two-way link in air format 2, on two frequencies. Each packet arrives once and in order, or is reported as given up. The mode adapts, unless the link has an MCS. There is no encryption or authentication.

    Address, Peer: this end's and the other's, 1 to 255; 0 is anyone.
    Length Tag: gives tagged bursts, for a USRP. Without one the output is an unbroken stream.
    Lead: how far the output runs ahead of the input. Raise it if the radio underflows.
    Queue: how long a packet may wait for its first burst before more are refused.

    Inputs
    in: received samples at link.sample_rate_hz, from each antenna. They also pace the output, so a simulation needs a Throttle on each path.
    pdus: packets of 1 to 65,535 bytes to send.

    Outputs
    out: samples to send.
    pdus: the packets that arrive.
    given_up: optional. Packets that were refused or never acknowledged, with the reason in their metadata.
    status: optional. A dictionary of counters(), up to ten times a second: connected, mcs, snr_db, sent_bps, received_bps, retransmissions and more.

file_format: 1
