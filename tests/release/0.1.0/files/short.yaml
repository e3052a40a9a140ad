version: 1
preset: vehicular
modulation: 16qam
frame:
  doppler_bins: 24
