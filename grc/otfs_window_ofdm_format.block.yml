id: otfs_window_ofdm_format
label: OTFS Baseline OFDM Format
category: '[OTFS]/Waveform'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: frame
    label: Frame Format
    dtype: raw
    default: frame
    hide: part
-   id: symbol_spacing
    label: Pilot Spacing (symbols)
    dtype: raw
    default: None
-   id: subcarrier_spacing
    label: Pilot Spacing (subcarriers)
    dtype: raw
    default: None
-   id: boost_db
    label: Pilot Boost (dB)
    dtype: raw
    default: None

value: ${ otfs_window.OfdmFormat(frame, symbol_spacing, subcarrier_spacing, boost_db) }

asserts:
- ${ frame.prefix == 'cp' }

templates:
    imports: from gnuradio import otfs_window
    var_make: self.${id} = ${id} = otfs_window.OfdmFormat(${frame}, ${symbol_spacing}, ${subcarrier_spacing}, ${boost_db})

documentation: |-
    Describes the OFDM baseline for an OTFS frame, as a variable. It has the same time-frequency grid, prefix and energy per bit, with scattered pilots. You need it only to change those pilots; then enter its ID in both the OFDM mapper and the OFDM detector.

    Parameters
    Frame Format: Give the ID of the OTFS Frame Format to compare with, which needs a cyclic prefix per symbol. A frame with no pilot gives OFDM with none.
    Pilot Spacing (symbols): The pilots lie this far apart in time. None chooses from the frame's largest Doppler shift.
    Pilot Spacing (subcarriers): The pilots lie this far apart in frequency. None chooses from the frame's largest delay.
    Pilot Boost (dB): Each pilot is this much stronger than a data symbol. None takes the boost that costs least SNR.

file_format: 1
