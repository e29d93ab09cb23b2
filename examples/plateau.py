"""The width of the switching distribution: a quantum plateau, T^(2/3), and the turnover.

Above the turnover, escapes are retrapped before the detector fires.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np

import phaseslip as ps

device = ps.Device(Ic="2 uA", R="400 ohm", C="0.1 pF", T="1 K")
ramp, detector_time = 1e-4 / device.ramp_scale, 1e-6 * device.rate_scale  # 0.1 mA/s and 1 µs


def width(temperature: float) -> float:
    """In nA, at a temperature in K."""
    junction = ps.Junction(device.junction.Q, temperature / device.temperature_scale)
    events = ps.switching_distribution(
        junction, ramp, detector_time=detector_time, hbar=device.hbar, rtol=0.05
    )
    if not events.valid:
        warnings.warn(f"at {temperature:.3g} K, {events.reason}", stacklevel=1)
    return events.width * device.Ic * 1e9


baths = np.concatenate([np.geomspace(0.02, 1.6, 12), np.geomspace(2, 5, 7)])
widths = np.array([width(bath) for bath in baths])

plt.rcParams.update({"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 9})
figure, axes = plt.subplots(figsize=(3.4, 2.6), layout="constrained")
axes.tick_params(which="both", direction="in", top=True, right=True)
axes.loglog(baths, widths, "o-", markersize=3, label="with tunnelling")
thermal = np.array([0.08, 3])
axes.loglog(thermal, widths[11] * (thermal / baths[11]) ** (2 / 3), ":", label="$T^{2/3}$")
axes.set(xlabel="$T$ (K)", ylabel=r"$\sigma_\mathrm{sw}$ (nA)")
axes.yaxis.set_major_formatter("{x:g}")
axes.set_yticks([10, 20, 50, 100])
axes.tick_params(axis="y", which="minor", labelleft=False)
axes.legend(frameon=False)
figure.savefig("plateau.png", dpi=300)
