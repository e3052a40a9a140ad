version: 1
preset: vehicular
conditioning: no
tx_window: {name: kaiser, beta: 2, axis: time}
rx_window: {file: taper.csv, axis: time}
