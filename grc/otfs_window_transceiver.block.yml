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
    label: Peer Address
    dtype: int
    default: '0'
    hide: ${ 'none' if peer else 'part' }
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag else 'part' }
-   id: lead_s
    label: Transmit Lead (s)
    dtype: real
    default: '0.012'
    hide: part
-   id: lead_in_samples
    label: Lead-in (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if lead_in_samples else 'part' }
-   id: queue_s
    label: Queue Limit (s)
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
    make: otfs_window.transceiver(${link}, address=${address}, peer=${peer}, length_tag=${length_tag}, lead_s=${lead_s}, lead_in_samples=${lead_in_samples}, queue_s=${queue_s}, give_up_s=${give_up_s}, threads=${threads}, live=${live})

documentation: |-
    Runs one end of a two-way link, which sends on one frequency and receives on another. Each packet arrives once and in order, or is reported as given up. The modulation and coding scheme (MCS) adapts to the channel, unless the link fixes one. There is no encryption or authentication.

    Parameters
    Link: Give the ID of an OTFS Link Configuration in air format 2, such as one with the preset mobile.
    Address, Peer Address: These number this end and the other, from 1 to 255, and 0 means anyone. Bursts for or from another address are ignored.
    Length Tag: With a key here, the output is tagged bursts, for a USRP. Without one it is an unbroken stream.
    Transmit Lead (s): The output runs this far ahead of the input. Raise it if the radio underflows.
    Lead-in (samples): This many zeros come before each tagged burst, so that a radio which is slow to start loses none of the preamble.
    Queue Limit (s): A packet is refused if those before it would take longer than this to send.
    Give Up After (s): Packets are given up when no new acknowledgement has come for this long.
    Decoding Threads: Enter 0 to choose by the link, or a number up to 64. The packets are the same, and in order, with any number.
    Source: With a file or a simulation, the block takes as long as it needs, and the result never varies. With a live radio it never holds up the stream. If it falls behind, it leaves out its costliest attempts and then whole bursts, and counts both.

    Inputs
    in: This takes received samples at link.sample_rate_hz, with an input for each receive antenna. They also pace the output, so a simulation needs a Throttle on each path.
    pdus: This takes the packets to send, as PDUs of 1 to 65,535 bytes.

    Outputs
    out: This gives the samples to send.
    pdus: This sends the packets that arrive.
    given_up: This optional output sends the packets that were refused or never acknowledged, with the reason in their metadata.
    status: This optional output sends a dictionary of counters up to ten times a second. They include connected, mcs, snr_db, sent_bps, received_bps and retransmissions.

file_format: 1
