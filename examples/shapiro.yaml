# Shapiro steps of a weak link at 10 GHz. Their widths oscillate with the drive's amplitude.
studies:
  weak_link:
    junction: {Ic: 10 uA, R: 4 ohm, T: 4.2 K}
    frequency: 10 GHz
    amplitude: {start: 0 uA, stop: 30 uA, points: 32}
    bias: {start: 0 uA, stop: 24 uA, points: 97}
    compute: [shapiro_map]
