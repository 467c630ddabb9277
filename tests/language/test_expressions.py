import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsclang.errors import InputError, UsageError
from nsclang.model.flat import InState, Number, Read
from nsclang.model.loader import loads
from tests.language.support import codes


def constant(expression):
    return dict(loads(f"const X = {expression}; plant P {{}}").constants)["X"]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1 + 2 * 3", 7),
        ("10 - 3 - 2 + 1", 6),
        ("10 - (3 - 2)", 9),
        ("24 / 4 / 2 * 3", 9),
        ("-7 / 2", -4),
        ("-7 % 2", 1),
        ("7 % -2", -1),
        ("- -3", 3),
        ("007", 7),
        ("true or true and false", 1),
        ("not true or true", 1),
        ("not 1 == 2", 1),
        ("false => false => false", 1),
        ("true or false => false", 0),
        ("if 1 < 2 then 3 else 4 + 5", 3),
        ("if false then 1 else if false then 2 else 3", 3),
        ("min(3, 1, 2) + max(1, 5, 2, 4, 3) + abs(-10)", 16),
        ("sum(i in 1..4: i * i)", 30),
        ("count(i in 1..4, j in i+1..4: true)", 6),
        ("all i in 1..0: false", 1),
        ("any i in 1..0: true", 0),
        ("false or any i in 1..3: i > 2 and i < 4", 1),
        ("all(i in 1..3: i > 1) or true", 1),
        ("not all i in 1..3: any j in 1..3: j > i", 1),
        ("false and 1 / 0 == 1", 0),
        ("if true then 1 else 1 / 0", 1),
    ],
)
def test_constant_expressions(expression, value):
    assert constant(expression) == value


def test_overrides_reach_the_constants_that_use_them():
    text = "const B = A * 2, FAST = false; const A = 1; plant P { const A = 7; var x: 0..A; }"
    model = loads(text, {"A": 5, "FAST": 1})
    assert model.constants == (("B", 10), ("FAST", 1), ("A", 5))
    assert model.plants[0].variables[0].high == 7


@pytest.mark.parametrize("overrides", [{"FAST": 2}, {"N": 1 << 70}, {"N": "3"}, {"M": 1}])
def test_bad_overrides(overrides):
    with pytest.raises(UsageError):
        loads("const N = 1, FAST = true; plant P {}", overrides)


def test_a_long_chain_of_constants():
    chain = "".join(f"const C{i} = C{i + 1} + 1;" for i in range(3000))
    assert loads(chain + "const C3000 = 0; plant P {}").constants[0] == ("C0", 3000)


def test_a_name_is_a_state_a_constant_or_a_value_as_its_place_asks():
    model = loads(
        """const N = 2, Low = 9;
        plant P {
          initial state N; state Off;
          var x: 0..3; var mode: {Low, Off};
          N -> Off on tick when N and x < N and Off == mode do mode := Low;
        }"""
    )
    (transition,) = model.plants[0].transitions
    in_state, below, equal = transition.guard.operands
    assert (in_state, below.operands[1], equal.operands) == (InState("P", 0), Number(2), (Number(1), Read("P", 1)))
    assert transition.updates == ((1, Number(0)),)


def test_enumerations_with_the_same_values_are_one_type():
    text = "enum E { A, B } plant P { var x: E; var y: {A, B}; var z: {B, A}; marked when x == y; }"
    assert codes(text) == []
    assert codes(text.replace("x == y", "x == z")) == ["E301"]


def evaluate(node, variables):
    """A flat expression, by the description in flat.py."""
    if isinstance(node, Number | Read):
        return node.value if isinstance(node, Number) else variables[node.variable]
    values = [evaluate(operand, variables) for operand in node.operands]
    if node.operator in ("and", "or", "+"):
        return int({"and": all, "or": any, "+": sum}[node.operator](values))
    if node.operator in ("not", "if"):
        return int(not values[0]) if node.operator == "not" else values[1] if values[0] else values[2]
    return int(eval(f"({values[0]}) {node.operator.replace('/', '//')} ({values[1]})"))


def combined(parts, *forms):
    """Each form is a pair: the expression in a model, and in Python."""

    def fill(form, *chosen):
        return tuple(form[side].format(*(part[side] for part in chosen)) for side in (0, 1))

    return st.builds(
        fill, st.sampled_from([form if isinstance(form, tuple) else (form, form) for form in forms]), *parts
    )


def conditions(numbers):
    simple = combined([numbers] * 2, "({} < {})", "({} == {})", "({} >= {})", "({} != {})")
    return simple | combined([simple] * 2, "({} and not {})", "({} or {})", ("({} => {})", "(not {} or {})"))


NUMBERS = st.recursive(
    st.sampled_from([(text, text) for text in ("x", "y", "z", "0", "1", "3", "-2")]),
    lambda inner: (
        combined([inner] * 2, "({} * {})", ("({} / {})", "({} // {})"), "({} % {})", "min({}, {})", "abs({} - {})")
        | combined([inner] * 3, "({} - {} + {})", "({} - {} - {})", "max({}, {}, -{})", "({} + {} * {})")
        | combined([conditions(inner), inner, inner], ("(if {0} then {1} else {2})", "({1} if {0} else {2})"))
    ),
    max_leaves=10,
)


@settings(derandomize=True, max_examples=120, deadline=None)
@given(NUMBERS)
def test_lowered_expressions_agree_with_python_and_never_divide_by_zero(pair):
    text, python = pair
    try:
        model = loads(f"plant P {{ var x: -2..2; var y: 1..3; var z: -3..-1; on tick do x := {text}; }}")
    except InputError as error:
        assert {diagnostic.code.value for diagnostic in error.diagnostics} == {"E303"}
        return
    ((_, lowered),) = model.plants[0].transitions[0].updates
    for x, y, z in itertools.product(range(-2, 3), range(1, 4), range(-3, 0)):
        assert evaluate(lowered, (x, y, z)) == eval(python, {"x": x, "y": y, "z": z})
