id: otfs_window_frame_synchronizer
label: OTFS Frame Synchronizer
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
-   id: tracking
    label: Tracking
    dtype: enum
    default: auto
    options: [auto, pilot, preamble]
    option_labels: [Automatic, By the pilots, By the preamble (cable)]
-   id: tx_window
    label: TX Window
    dtype: raw
    default: None
    hide: ${ 'none' if tx_window is None else 'part' }
-   id: max_carrier_offset_hz
    label: Max Carrier Offset (Hz)
    dtype: raw
    default: None
    hide: part
-   id: conditioning
    label: Remove Interference
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: antennas
    label: Receive Antennas
    dtype: int
    default: '1'
    hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
-   label: samples
    dtype: complex
    multiplicity: ${ antennas }

outputs:
-   label: frames
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ isinstance(frame, otfs_window.FrameFormat) and frame.pulse == 'rectangular' }
- ${ 1 <= oversampling <= 4 * frame.delay_bins // frame.fft_size }
- ${ oversampling == 1 or frame.prefix == 'cp' }
- ${ 1 <= frames_per_burst <= min(1024, 2**22 // (oversampling * frame.frame_len)) }
- ${ tracking != 'pilot' or frame.pilot != 'none' }
- ${ tx_window is None or tx_window.values.shape == frame.shape }
- ${ max_carrier_offset_hz is None or 0 <= max_carrier_offset_hz <= oversampling * frame.sample_rate_hz / 16 }
- ${ 1 <= antennas <= 4 }

templates:
    imports: from gnuradio import otfs_window
    make: |-
        otfs_window.frame_synchronizer(${frame}, ${frames_per_burst}, oversampling=${oversampling},
            tracking='${tracking}', tx_window=${tx_window},
            max_carrier_offset_hz=${max_carrier_offset_hz}, conditioning=${conditioning},
            antennas=${antennas})
    callbacks:
    - set_tx_window(${tx_window})

documentation: |-
    Finds the bursts of OTFS Burst Framer in a radio's samples, and removes their delay, level, carrier offset and clock offset. It passes on whole bursts only. In Python, counters() and last_burst() tell what it has found.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format variable that the chain shares.
    Frames per Burst, Oversampling: These must be the same as in the sender's OTFS Burst Framer.
    Tracking: Tracking by the pilots centres the channel in the frame's range of delay and Doppler. Tracking by the preamble keeps a channel that was applied before the framer exactly as it was. Automatic chooses for each burst.
    TX Window: Give the ID of the sender's OTFS Window, whose tag cannot cross a radio, or None for no window. The block tags its output with it, for the estimator and the detector. It can change while running.
    Max Carrier Offset (Hz): The search covers this offset either way, which is at most 1/16 of the sample rate. None is four subcarriers.
    Remove Interference: The block first blanks pulses, notches narrow interferers and balances I and Q, as OTFS Receiver does.
    Receive Antennas: The block has an input and an output for each antenna, up to four. The outputs are mixtures of the inputs with independent noises, which leaves an interferer in only one of them.

    Inputs
    samples: This takes a radio's samples, at Oversampling times frame.sample_rate_hz.

    Outputs
    frames: The aligned frames go to OTFS Multicarrier Demodulator, each tagged with its frame_number. The first of a burst also has the tags snr_db, level_db, carrier_offset_hz, clock_offset_ppm and sample_start, and missed_frames after a loss.

file_format: 1
