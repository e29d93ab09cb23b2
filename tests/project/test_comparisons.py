"""No comparison of small values hides behind a default absolute tolerance."""

import ast
from pathlib import Path

import pytest


def test_approx_is_relative_by_default():
    assert pytest.approx(1e-20) == 1.0000001e-20
    assert pytest.approx(1e-20) != 2e-20
    assert pytest.approx([1e-20], rel=0.1) != [0.0]
    assert pytest.approx(0, abs=1e-12) == 1e-20


def test_numpy_comparisons_state_their_absolute_tolerance():
    loose = [
        f"{path.name}:{node.lineno}"
        for path in Path(__file__).parents[1].rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("np.allclose", "np.isclose")
        and "atol" not in [keyword.arg for keyword in node.keywords]
    ]
    assert not loose
