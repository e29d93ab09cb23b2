# Fits of two synthetic data files. results/fits.parquet gathers their parameters.
fits:
  loop:
    kind: iv
    files: ../tests/inputs/iv_hysteretic.csv
    ramp: 1 uA/s
  escape:
    kind: switching
    files: ../tests/inputs/three_temperatures_long.csv
    ramp: 1 mA/s
    R: 50 ± 10 ohm
    C: 0.5 pF
