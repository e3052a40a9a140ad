id: otfs_window_transmitter
label: OTFS Transmitter
category: '[OTFS]/Packet Link'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: link
    hide: part
-   id: continuous
    label: Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Tagged bursts (UHD), Continuous (Soapy)]
-   id: gap_samples
    label: Gap (samples)
    dtype: int
    default: '0'
-   id: length_tag
    label: Length Tag
    dtype: string
    default: '"packet_len"'
    hide: part
-   id: start_time_s
    label: First Burst's Time (s)
    dtype: raw
    default: None
    hide: ${ 'all' if continuous else 'part' }
-   id: queue_bytes
    label: Queue Limit (bytes)
    dtype: int
    default: 16 * 2**20
    hide: part
-   id: lead_in_samples
    label: Lead-in (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if lead_in_samples else 'part' }
-   id: timed_idle_s
    label: Idle Between Timed Bursts (s)
    dtype: real
    default: '20e-6'
    hide: ${ 'all' if continuous else 'part' }

inputs:
-   domain: message
    id: pdus

outputs:
-   label: out
    dtype: complex
    multiplicity: ${ getattr(link, 'transmit_antennas', 1) }
-   domain: message
    id: sent
    optional: true

asserts:
- ${ isinstance(link, otfs_window.LinkConfig) }
- ${ 0 <= gap_samples <= 10**9 }
- ${ 0 <= lead_in_samples <= 10**9 }
- ${ timed_idle_s >= 0 }
- ${ start_time_s is None or start_time_s >= 0 }
- ${ queue_bytes >= 65599 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.transmitter(${link}, gap_samples=${gap_samples}, continuous=${continuous},
            length_tag=${length_tag}, start_time_s=None if ${continuous} else ${start_time_s},
            queue_bytes=${queue_bytes}, lead_in_samples=${lead_in_samples}, timed_idle_s=${timed_idle_s})
    callbacks:
    - set_link(${link})
    - set_gap_samples(${gap_samples})

documentation: |-
    Turns packets into bursts for a radio. A burst has a preamble, a header, and the coded packets with their checksums in OTFS frames. OTFS Receiver decodes it. The link's modulation, code rate and back-off can change while running.

    Parameters
    Link: Give the ID of an OTFS Link Configuration variable.
    Output: With tagged bursts, nothing flows between one burst and the next, which suits a USRP. A continuous stream has zeros between bursts, as Soapy sinks and sound cards need, so a radio or a Throttle must pace it.
    Gap (samples): This many zeros end each burst. It can change while running.
    Length Tag: The tag with this key gives each burst's length in samples. A USRP Sink needs the same key.
    First Burst's Time (s): None sends at once. With a time on the radio's clock, or once a PDU has had one, every burst gets a tx_time tag.
    Queue Limit (bytes): Packets that find this much waiting are dropped, and counters() counts them.
    Lead-in (samples): This many zeros come before each burst, inside its tags, so that a radio which is slow to start loses none of the preamble.
    Idle Between Timed Bursts (s): A burst with no time of its own follows a timed one after this long, because some USRPs drop bursts that abut.

    Inputs
    pdus: This takes PDUs of 1 to 65,535 bytes. Their metadata may hold tx_time, in seconds or as UHD's tuple, and more, a flag that reaches the receiver. The message PMT_EOF ends the stream after the queued packets.

    Outputs
    out: This gives samples at link.sample_rate_hz, with I and Q within ±1 and a mean power of link.burst_power within a burst. Tagged bursts carry tx_sob, tx_eob and the length tag. With two layers or transmit antennas there are two outputs, which share that power.
    sent: This optional output sends a dictionary as each packet's last burst ends, with sequence, payload_bytes, sample_start and sample_count. It paces OTFS File Sender.

file_format: 1
