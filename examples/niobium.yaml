# A shunted niobium junction at 4.2 K. A larger shunt opens a loop in its I-V curve.
studies:
  niobium:
    junction: {Ic: 100 uA, R: [2 ohm, 4 ohm, 8 ohm], C: 0.5 pF, T: 4.2 K}
    bias: {start: 0 uA, stop: 140 uA, points: 281}
    compute: [iv_curve]
