"""The escape temperature predicted for the junction of Devoret, Martinis and Clarke (1985).

Its parameters are second-hand, and were not checked against the original paper. The closed formula
gives a crossover of 30 mK, and an escape temperature of 35.9 mK at T = 0.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import phaseslip as ps

Q, ATTEMPTS = 30, 11  # Q at the well's frequency ω, and ln(ω/2πΓ)
device = ps.Device(Ic="9.489 uA", C="6.35 pF", beta_c=Q**2, T="1 K")
millikelvin = 1e3 * device.temperature_scale


def escape(temperature: float) -> ps.QuantumEscapeRate:
    """At the bias where the rate is that of the experiment. The temperature is in mK."""

    def rate(bias: float) -> ps.QuantumEscapeRate:
        junction = ps.Junction(Q / (1 - bias**2) ** 0.25, temperature / millikelvin)
        return ps.quantum_escape_rate(junction, bias, device.hbar, rtol=0.01)

    def excess(bias: float) -> float:
        return np.log((1 - bias**2) ** 0.25 / (2 * np.pi * rate(bias).escape)) - ATTEMPTS

    return rate(brentq(excess, 0.985, 0.996, xtol=1e-6))


coldest = escape(0)
crossover = coldest.crossover_temperature * millikelvin
plateau = coldest.escape_temperature * millikelvin
print(f"crossover {crossover:.1f} mK, escape temperature {plateau:.1f} mK at T = 0")

baths = np.linspace(0, 55, 23)
plt.rcParams.update({"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 9})
figure, axes = plt.subplots(figsize=(3.4, 2.6), layout="constrained")
axes.tick_params(which="both", direction="in", top=True, right=True)
axes.plot(baths, [escape(bath).escape_temperature * millikelvin for bath in baths], label="bounce")
axes.plot(0, 35.9, "o", clip_on=False, label="closed formula")
axes.plot(baths, baths, ":", color="gray", label=r"$T_\mathrm{esc} = T$")
axes.set(xlabel="$T$ (mK)", ylabel=r"$T_\mathrm{esc}$ (mK)", xlim=(0, 55), ylim=(0, None))
axes.legend(loc="lower right", frameon=False)
figure.savefig("devoret.png", dpi=300)
