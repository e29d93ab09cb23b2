import dataclasses
import json
import pickle

import numpy as np
import pytest
from relations import DIODE

from phaseslip import InputError, Junction
from phaseslip.model import arguments

NOT_NUMBERS = [np.nan, np.inf, -np.inf, "5", None, True, np.True_, 1j, [5], np.ones(2), 10**400]


@pytest.mark.parametrize("name", ["Q", "theta", "series_resistance"])
@pytest.mark.parametrize("value", [*NOT_NUMBERS, -1], ids=lambda value: repr(value)[:12])
def test_bad_parameters_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be .*, got"):
        Junction(**{"Q": 5, "theta": 0.1, name: value})


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"Q": 0, "theta": 0.1}, "Q must"),
        ({"beta_c": -4, "theta": 0.1}, "beta_c must"),
        ({"Q": 2, "beta_c": 4, "theta": 0.1}, "give one"),
        ({"Q": 2, "theta": 0.1, "cpr": np.sin}, "from_function"),
    ],
)
def test_other_refusals(parameters, message):
    with pytest.raises(InputError, match=message):
        Junction(**parameters)


def test_equal_parameters_give_one_immutable_junction():
    junction = Junction(np.int64(5), np.array(0.25))
    assert {junction, Junction(5.0, np.float32(0.25)), Junction(beta_c=25, theta=0.25)} == {
        junction
    }
    with pytest.raises(dataclasses.FrozenInstanceError):
        junction.Q = 3


def test_junction_survives_json_and_pickle():
    junction = Junction(2, 0.15, DIODE, 0.2)
    assert Junction.from_dict(json.loads(json.dumps(junction.as_dict()))) == junction
    assert pickle.loads(pickle.dumps(junction)) == junction
    assert junction.mirrored() != junction == junction.mirrored().mirrored()


@pytest.mark.parametrize("value", [0, 1, 1e-14, -1e-8, np.nan, "1e-8"])
def test_bad_tolerance(value):
    with pytest.raises(InputError, match=r"^rtol must"):
        arguments.tolerance(value)


@pytest.mark.parametrize("value", [0, 9, 2.5, True, "3"])
def test_bad_integer(value):
    with pytest.raises(InputError, match=r"^order must be an integer from 1 to 8"):
        arguments.integer("order", value, 1, 8)


@pytest.mark.parametrize("value", [[1, np.nan], [[1], [1, 2]], ["1"], [1j], [True], None])
def test_bad_array(value):
    with pytest.raises(InputError, match=r"^omega must"):
        arguments.real_array("omega", value)


def test_a_huge_argument_gives_a_short_message():
    with pytest.raises(InputError) as caught:
        arguments.finite("bias", list(range(10**5)))
    assert len(str(caught.value)) < 100
