"""What the fitting commands print."""

from collections.abc import Iterable, Mapping

from phaseslip.experiments.fits.core.values import shown
from phaseslip.experiments.fits.iv.result import UNITS, IVFit
from phaseslip.experiments.fits.switching.result import SwitchingFit

_MODELS = {
    "overdamped": "no capacitance",
    "stationary": "the stationary curve",
    "jumps": "two branches, and each jump as one random event",
}


def summary(fit: SwitchingFit | IVFit) -> str:
    if isinstance(fit, IVFit):
        rows, readings = _of_curve(fit), [fit.reading]
    else:
        rows, readings = _of_switching(fit), [each.reading for each in fit.sets]
    lines = [f"{name:<18}{value}" for name, value in rows.items() if value]
    return "\n".join([*lines, "", *_as_read(readings)]).rstrip()


def _of_switching(fit: SwitchingFit) -> Mapping[str, object]:
    is_joint = len(fit.sets) > 1
    rows = {
        "critical current": fit.critical_current and fit.described("critical_current"),
        "temperature": fit.temperature and fit.described("temperature"),
    }
    for number, each in enumerate(fit.sets if is_joint or fit.method == "quantum" else (), 1):
        parts = [
            f"{each.events:,} events",
            each.bath_temperature and f"bath {shown(each.bath_temperature, 'K', digits=4)}",
            f"escape temperature {each.described('temperature')}",
            each.predicted_temperature and f"predicted {shown(each.predicted_temperature, 'K')}",
            not fit.critical_current and f"I_c {each.described('critical_current')}",
        ]
        rows[f"set {number}"] = ", ".join(str(part) for part in parts if part)
    rows |= {
        "resistance": fit.R_error != 0 and fit.described("R"),
        "capacitance": fit.C_error != 0 and fit.described("C"),
        "correlation": fit.correlation is not None and f"{fit.correlation:.5f}",
        "goodness of fit": fit.goodness_of_fit.p_value is not None and str(fit.goodness_of_fit),
        "events": f"{fit.events:,}" + f", with {fit.outliers:,} outliers" * bool(fit.outliers),
        "junction": f"Q = {fit.junction.Q:.4g}"
        + f", Θ = {fit.junction.theta:.4g}" * (not is_joint),
        "escape rate": f"turnover formula, since {fit.method_reason}"
        if fit.method_reason
        else fit.method,
    }
    return rows


def _of_curve(fit: IVFit) -> Mapping[str, object]:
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
    return rows


def _as_read(readings: Iterable[Mapping[str, str]]) -> list[str]:
    """How each set was read. What it shares with the one before it in its file is said once."""
    lines: list[str] = []
    before: Mapping[str, str] = {}
    for reading in readings:
        is_same_file = reading.get("file") == before.get("file")
        for key, text in reading.items():
            if not is_same_file or text != before.get(key) or key == "data":
                lines.append(f"{key:<18}{text}")
        before = reading
    return lines
