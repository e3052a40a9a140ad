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
    OFDM to compare with an OTFS frame: the same time-frequency grid, prefix and energy per bit, with scattered pilots. To change the pilots, name its ID in both the OFDM mapper and the OFDM detector.

    A field left as None is chosen from the frame's largest Doppler and delay. A frame with no pilot gives OFDM with none.

file_format: 1
