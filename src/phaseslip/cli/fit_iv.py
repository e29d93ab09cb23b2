"""``phaseslip fit-iv``: a measured I-V curve in, the junction's parameters out."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phaseslip.cli import fit_outputs, reading_flags

if TYPE_CHECKING:
    from phaseslip.experiments.fits.iv.result import IVFit

EPILOG = """\
examples:
  phaseslip fit-iv curve.csv --output fit.json --plot fit.pdf
  phaseslip fit-iv scope.csv --current-gain "100 uA/V" --voltage-gain 1e4 --C 0
  phaseslip fit-iv loop.dat --ramp "1 uA/s" --T 4.2K --range -60uA:60uA

FILE holds V(I) or dV/dI(I): one sweep, a loop or many, in the order of the measurement.
"""
_MODELS = {
    "overdamped": "no capacitance",
    "stationary": "the stationary curve",
    "jumps": "two branches, and each jump as one random event",
}


def add_parsers(subparsers: Any) -> None:
    summary = "fit I_c, R, C and the noise temperature to a measured I-V curve"
    parser = fit_outputs.new_parser(subparsers, "fit-iv", summary, EPILOG)
    parser.set_defaults(handler=_fit)
    parser.add_argument("file", metavar="FILE", type=Path, help="V(I) or dV/dI(I)")
    add = parser.add_argument_group("the fit").add_argument
    add("--range", metavar="LOW:HIGH", help="the currents to fit: -50uA:80uA, or 50uA for ±50 µA")
    add("--ramp", help="dI/dt, such as '1 uA/s' (default: from the file's times)")
    add("--Ic", help="fix the critical current, such as 10uA")
    add("--R", help="fix the resistance, such as 2ohm, or constrain it: '2 +- 0.1 ohm'")
    add("--C", help="fix the capacitance, such as 0.5pF; 0 for none, which is fastest")
    add("--T", help="fix the temperature, such as 4.2K; 'bath' takes the file's")
    add("--current-offset", metavar="I", help="fix the reading at zero current, such as 0")
    add("--voltage-offset", metavar="V", help="fix the reading at zero voltage, such as 5uV")
    add("--second-harmonic", action="store_true", help="fit sin 2φ and cos 2φ too, for a diode")
    fit_outputs.add_relation_flags(add)
    reading_flags.add_iv_flags(parser)
    fit_outputs.add_flags(parser)


def _fit(args: argparse.Namespace) -> int:
    from phaseslip.experiments.fits.from_files import IV_OPTIONS, fit_iv_file

    fit_outputs.check(args, [args.file])
    options = {name: vars(args)[name] for name in IV_OPTIONS if name in args}
    fit = fit_iv_file(args.file, **options, **reading_flags.iv_options(args))
    fit_outputs.deliver(args, fit, "phaseslip.figures.fit_iv:draw_iv_fit", _summary(fit))
    return 0


def _summary(fit: "IVFit") -> str:
    from phaseslip.experiments.fits.core.values import shown
    from phaseslip.experiments.fits.iv.result import UNITS

    rows: dict[str, object] = {name.replace("_", " "): fit.described(name) for name in UNITS}
    if fit.sin2_interval == (None, None) == fit.cos2_interval and fit.device.cpr.is_sine:
        del rows["sin2"], rows["cos2"]
    for name, jumps in (("switches", fit.switching_currents), ("retraps", fit.retrapping_currents)):
        listed = ", ".join(shown(each, "A", digits=4) for each in jumps[:4])
        rows[f"{name} at"] = listed + f" and {len(jumps) - 4} more" * (len(jumps) > 4)
    left_out = ", ".join(f"{count:,} {why}" for why, count in fit.left_out.items() if count)
    rows |= {
        "model": _MODELS[fit.method],
        "goodness of fit": str(fit.goodness_of_fit),
        "noise": shown(fit.noise, "ohm" if fit.curves.is_slope else "V", digits=2),
        "samples": f"{fit.samples:,}" + f"; left out: {left_out}" * bool(left_out),
    }
    return f"{fit_outputs.table(rows)}\n\n{reading_flags.describe([fit.reading])}".rstrip()
