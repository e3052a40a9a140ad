id: otfs_window_burst_framer
label: OTFS Burst Framer
category: '[OTFS]/Radio, Sound and Files'
flags: [python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: frames_per_burst
    label: Frames per Burst
    dtype: int
    default: '8'
-   id: oversampling
    label: Oversampling
    dtype: int
    default: '1'
-   id: backoff_db
    label: Back-off (dB)
    dtype: real
    default: '20'
-   id: lead_in_samples
    label: Lead-in (samples)
    dtype: int
    default: '0'
    hide: part
-   id: gap_samples
    label: Gap (samples)
    dtype: int
    default: '0'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: '"packet_len"'
    hide: part

inputs:
-   label: frames
    dtype: complex

outputs:
-   label: bursts
    dtype: complex

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) and frame.pulse == 'rectangular' }
- ${ 1 <= oversampling <= 4 * frame.delay_bins // frame.fft_size }
- ${ oversampling == 1 or frame.prefix == 'cp' }
- ${ 1 <= frames_per_burst <= min(1024, 2**22 // (oversampling * frame.frame_len)) }
- ${ 0 <= backoff_db <= 100 }
- ${ 0 <= lead_in_samples <= 10**7 }
- ${ 0 <= gap_samples <= 10**7 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.burst_framer(${frame}, ${frames_per_burst}, oversampling=${oversampling},
            backoff_db=${backoff_db}, lead_in_samples=${lead_in_samples},
            gap_samples=${gap_samples}, length_tag=${length_tag})
    callbacks:
    - set_backoff_db(${backoff_db})

documentation: |-
    Groups the frames of OTFS Multicarrier Modulator into bursts that a radio can send and OTFS Frame Synchronizer can find. Each burst has a preamble, the frames, and a trailer that numbers them. Both ends need the same Frame Format, Frames per Burst and Oversampling.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Frames per Burst: Each burst holds this many frames, up to 1,024. Frames that do not fill a last burst are dropped.
    Oversampling: The output runs at this many times frame.sample_rate_hz. Use 2 for a frame that fills its band, as the paper presets do, because a radio's filters destroy the band edges.
    Back-off (dB): The mean power lies this far below full scale. It can change while running. A burst that would clip is sent lower instead, with a warning.
    Lead-in (samples): This many zeros come before each burst, so that a radio which is slow to start loses none of the preamble.
    Gap (samples): This many zeros follow each burst.
    Length Tag: The tag with this key gives each burst's length in samples. A USRP Sink needs the same key.

    Inputs
    frames: This takes frame.frame_len samples for each frame.

    Outputs
    bursts: The samples stay within ±1. Each burst is tagged with tx_sob, tx_eob and the length tag.

file_format: 1
