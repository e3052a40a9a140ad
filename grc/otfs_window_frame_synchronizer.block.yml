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
    label: Antennas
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
            max_carrier_offset_hz=${max_carrier_offset_hz}, conditioning=${conditioning})
    callbacks:
    - set_tx_window(${tx_window})

documentation: |-
    Finds the bursts of OTFS Burst Framer, and removes their delay, level, carrier and clock offsets. It passes on whole bursts only. In Python, counters() and last_burst() tell what it has found.

    Tracking: the pilots centre the channel in the frame's range of delay and Doppler. The preamble keeps a channel that was applied before the framer exactly as it was. Automatic chooses for each burst.
    TX Window: the sender's window, whose tag cannot cross a radio. It is tagged on the output, for the estimator and the detector, and can change while running.
    Max Carrier Offset: None is 4 subcarriers, and at most 1/16 of the sample rate.
    Remove Interference: first blanks pulses, notches narrow interferers and balances I and Q, as OTFS Receiver does.

    Antennas: an input and an output for each. The outputs are mixtures of the inputs with independent noises, which leaves an interferer in one of them.

    Inputs
    samples: from a radio, at Oversampling times frame.sample_rate_hz.

    Outputs
    frames: for OTFS Multicarrier Demodulator, each tagged with its frame_number. The first of a burst also has snr_db, level_db, carrier_offset_hz, clock_offset_ppm and sample_start, and missed_frames after a loss.

file_format: 1
