"""Refusals, for a formula that is asked about a junction or a bias it was not derived for."""

from phaseslip.errors import InputError
from phaseslip.model import arguments
from phaseslip.model.junction import AnyJunction, Junction, checked_circuit, checked_junction


def require_sine(junction: AnyJunction, formula: str, remedy: str) -> None:
    if not checked_circuit(junction, formula).cpr.is_sine:
        raise InputError(f"{formula} holds only for cpr = sin φ; use {remedy} for this relation")


def require_plain_shunt(junction: Junction, formula: str, remedy: str) -> None:
    checked_junction(junction, formula, knows=["Q"], remedy=remedy)


def require_wells(junction: AnyJunction, bias: float, formula: str) -> None:
    low, high = junction.cpr.critical_currents
    if not low < bias < high:
        allowed = f"between the critical currents {low:.6g} and {high:.6g} for {formula}"
        arguments.reject("bias", bias, allowed)
