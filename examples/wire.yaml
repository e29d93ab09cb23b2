# A phase-slip wire. No current flows below its critical voltage but for single Cooper pairs, whose
# Fano factor is 1. A drive of 1 GHz locks the current at multiples of 2ef = 0.32 nA.
studies:
  blockade:
    junction: {Vc: 50 uV, R: 100 kOhm, T: [5 mK, 20 mK, 50 mK]}
    bias: {start: 10 uV, stop: 100 uV, points: 91}
    compute: [noise]
  dual_steps:
    junction: {Vc: 50 uV, R: 100 kOhm, T: 5 mK}
    frequency: 1 GHz
    amplitude: {start: 0 uV, stop: 150 uV, points: 24}
    bias: {start: 0 uV, stop: 130 uV, points: 79}
    compute: [shapiro_map]
