"""Every test checks something, itself or through a function of its file."""

import ast
from pathlib import Path

import pytest

CHECKS = ("assert_", "raises", "warns", "warned")


def checks(function, helpers):
    others = {name: f for name, f in helpers.items() if f is not function}
    for node in ast.walk(function):
        if isinstance(node, ast.Assert):
            return True
        if isinstance(node, ast.keyword) and ast.unparse(node) == "check=True":
            return True  # The assertions are in another process.
        if isinstance(node, ast.Call):
            name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
            if name.startswith(CHECKS) or (
                name in others and checks(others[name], others)
            ):
                return True
    return False


def unchecked(source):
    tree = ast.parse(source)
    helpers = {f.name: f for f in tree.body if isinstance(f, ast.FunctionDef)}
    return [
        node.name
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
        and node.name.startswith("test_")
        and not checks(node, helpers)
    ]


def test_every_test_asserts_something():
    files = Path(__file__).parent.rglob("test_*.py")
    found = [(f.name, name) for f in files for name in unchecked(f.read_text("utf-8"))]
    assert found == []


@pytest.mark.parametrize(
    ("body", "is_found"),
    [
        ("x.ci()", True),
        ("x.ci() == pytest.approx(1)", True),
        ("idle()", True),
        ("assert x", False),
        ("np.testing.assert_allclose(x, 1)", False),
        ("with pytest.raises(KeyError): x[0]", False),
        ("strict()", False),
        ("subprocess.run(code, check=True)", False),
    ],
)
def test_what_counts_as_an_assertion(body, is_found):
    source = f"def idle(): idle()\ndef strict(): assert x\ndef test_it():\n    {body}"
    assert unchecked(source) == ["test_it"] * is_found
