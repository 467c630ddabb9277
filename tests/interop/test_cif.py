from pathlib import Path

import pytest

import nsclang
from tests.interop.support import words

LAMP = """
plant Lamp:
  controllable on, off;
  location Off: initial; marked; edge on goto On;
  location On: marked; edge off goto Off;
end
"""


def counter(edges, declarations="disc int[0..2] x;", kind="plant"):
    return f"controllable c, d; uncontrollable u;\n{kind} P: {declarations}\nlocation: initial; marked;\n{edges}\nend\n"


def test_definitions_groups_and_variables(bring, fixtures):
    result = bring(".cif", (fixtures / "shop.cif").read_bytes())
    assert [plant.name for plant in result.model.plants] == ["line.left", "line.right", "Bin"]
    assert "var load: {Light, Heavy} = Light;" in result.text
    assert "requirement Quiet: never `line.left`.Busy and `line.right`.Busy;" in result.text
    left, right = "line.left.start line.left.finish", "line.right.start line.right.finish"
    allowed = words(result.supervisor, 5)
    assert {f"{left} {right} Bin.empty_out*", f"{right} {right}"} <= allowed
    assert not {f"{left} {right} line.left.start", "line.left.start line.right.start"} & allowed


def test_parameters_of_every_kind(bring):
    text = """
    plant def Switch(): controllable flip; location A: initial; marked; edge flip goto B; location B: marked; end
    group def Pair(Switch s; location l; event e; alg bool ok): requirement e needs s.B and l and ok; end
    one: Switch(); two: Switch(); three: Switch();
    rule: Pair(one, two.A, three.flip, 1 < 2);
    """
    allowed = words(bring(".cif", text).supervisor, 3)
    assert {word for word in allowed if word.endswith("three.flip*")} == {"one.flip three.flip*"}


def test_an_automaton_with_nothing_in_it(bring):
    assert bring(".cif", "plant P: location: initial; marked; end").text.endswith("\nplant P {}\n")


def test_scopes(bring):
    text = """
    controllable e;
    group g: controllable e;
      plant def D(): controllable e; location a: initial; marked; edge e goto b;
        location b: edge .e goto c; location c: edge g.e goto d; location d: edge ^e goto a; end
    end
    p: g.D();
    """
    assert "p.e p.e g.e e*" in words(bring(".cif", text).plant, 4)


def test_imports_and_namespaces_are_merged_and_read_once(bring, write):
    write("lamp.cif", f'namespace hall; import "model.cif"; {LAMP}')
    result = bring(".cif", 'import "lamp.cif", "./lamp.cif"; group hall: requirement Lamp.off needs false; end')
    assert words(result.supervisor, 3) == {"*", "hall.Lamp.on*"}


def test_an_alphabet_blocks_and_a_monitor_never_does(bring):
    blocker = "plant B: alphabet Lamp.off; location: initial; marked; end"
    assert words(bring(".cif", LAMP + blocker).plant, 3) == {"*", "Lamp.on*"}
    watcher = "plant W: monitor; location A: initial; marked; edge Lamp.on goto B; location B; end"
    assert "Lamp.on Lamp.off Lamp.on" in words(bring(".cif", LAMP + watcher).plant, 3)
    guarded = counter("edge c when x < 1 do x := x + 1; edge d when x = 1;", "disc int[0..2] x; monitor c;")
    assert words(bring(".cif", guarded).plant, 2) == {"*", "c*", "c c*", "c d*"}


def test_an_automaton_without_a_marked_location_marks_nothing(bring):
    result = bring(".cif", LAMP.replace("marked;", ""))
    assert words(result.plant, 1) == {"", "Lamp.on"}
    assert "no marked state" in result.warnings


def test_marking_conditions_hold_together(bring):
    text = LAMP + counter("marked x > 0; edge c when x < 2 do x := x + 1;") + "marked P.x < 2, Lamp.Off;"
    assert {word for word in words(bring(".cif", text).plant, 2) if "*" in word} == {"c*"}


@pytest.mark.parametrize("kind", ["plant", "requirement"])
def test_synthesis_keeps_variables_in_range(bring, kind):
    assert words(bring(".cif", counter("edge c do x := x + 1;", kind=kind)).supervisor, 4) == {"*", "c*", "c c*"}
    overflow = counter("edge c do x := 2; edge d do x := 1; edge u when x = 2 do x := x + 1;", kind=kind)
    other = "plant Q: location: initial; marked; edge u when P.x = 2; end" if kind == "requirement" else ""
    assert words(bring(".cif", overflow + other).supervisor, 1) == {"*", "d*"}


def test_a_plant_invariant_disables_what_a_requirement_would_have_to_avoid(bring):
    text = counter("edge u when x < 2 do x := x + 1;")
    assert words(bring(".cif", text + "plant P.x < 2;").supervisor, 3) == {"*", "u*"}
    assert words(bring(".cif", text + "plant u needs P.x < 1;").supervisor, 3) == {"*", "u*"}
    for requirement in ("requirement P.x < 2;", "requirement u needs P.x < 1;"):
        with pytest.raises(nsclang.NoSupervisorError):
            _ = bring(".cif", text + requirement).supervisor


def test_an_invariant_in_a_location_holds_only_there(bring):
    text = LAMP.replace("location On:", "location On: requirement c needs false;") + counter("edge c;")
    assert words(bring(".cif", text).supervisor, 2) >= {"c Lamp.on*"}
    assert "Lamp.on c*" not in words(bring(".cif", text).supervisor, 2)


def test_a_condition_does_not_make_an_event_possible(bring):
    assert words(bring(".cif", counter("edge c;") + "plant d needs P.x = 0;").plant, 1) == {"*", "c*"}


def test_an_event_that_only_a_requirement_has_can_occur(bring):
    result = bring(".cif", LAMP + counter("edge c when x = 0 do x := 1;", kind="requirement"))
    assert {"c*", "c Lamp.on*"} <= words(result.supervisor, 2)
    assert "c c*" not in words(result.supervisor, 2)
    assert "no plant has `c`" in result.warnings


def test_a_plant_may_read_a_requirement(bring):
    once = "requirement R: location A: initial; marked; edge c goto B; location B: marked; end"
    result = bring(".cif", counter("edge c; edge d when R.B;") + once)
    assert words(result.supervisor, 2) == {"*", "c*", "c d*"}


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("x div 2 = -1", {-3, -2}),
        ("x mod 2 = -1", {-3, -1}),
        ("x div -2 = 1", {-3, -2}),
        ("abs(x) = 2 => x < 0", {-3, -2, -1, 0, 1, 3}),
        ("x > 0 <=> x mod 2 = 1", {-3, -2, -1, 0, 1, 3}),
        ("[4, 5, 4, 5, 5, 4, 4][x + 3] = 5", {-2, 0, 1}),
        ("pow(x, 2) * sign(x) > 1", {2, 3}),
        ("(x, x > 0) = (2, true) = (x < 3)", {2, 3}),
        ("x = size({{1, 2}, {2, 1}})", {1}),
        ("x in {1, [3, 2][0]}", {1, 3}),
        ("1 - (x - 1) * -2 = min(5, max(x, 3))", {2}),
        ("if x < 0: x = -1 elif x < 2: false else true end", {-1, 2, 3}),
        ("switch x: case 1: 5 case 2: 6 else 0 end > 0", {1, 2}),
        ("not (x < 0 or x > 1) and not (x = 0)", {1}),
    ],
)
def test_expressions(bring, expression, values):
    text = counter(f"marked {expression}; edge c when x < 3 do x := x + 1;", "disc int[-3..3] x = -3;")
    assert {word.count("c") - 3 for word in words(bring(".cif", text).plant, 6) if "*" in word} == values


def test_initial_conditions_that_leave_one_state(bring):
    text = """
    plant P: disc int[2..5] a; disc bool b in any; disc int[0..9] c in {a + 1, 7}; initial b, c < 5;
      location A: initial not b; location B: initial b; marked; end
    """
    plant = bring(".cif", text).model.plants[0]
    assert (plant.initial, plant.states[0], [v.initial for v in plant.variables]) == ((0,), "B", [2, 1, 3])


def test_a_variable_may_share_its_name_with_a_value_of_another_automaton(bring):
    text = """
    plant A: enum E = x, y; disc E v = y; disc E w; controllable e;
      location: initial; marked v = x; edge e do (v, w) := (w, if v = x: y else v end); end
    plant B: disc bool y = true; location: initial; marked; edge A.e when y, A.v = A.y; end
    """
    assert words(bring(".cif", text).plant, 2) == {"", "A.e*"}


def test_what_synthesis_ignores_is_left_out(bring):
    text = '@doc("a (lamp)", n: (1))' + LAMP + 'svgout id "l;" attr "fill" value 1.5; const real unused = 2.5;'
    result = bring(".cif", text)
    assert words(result.plant, 1) == {"*", "Lamp.on*"}
    assert "SVG" in result.warnings


def test_an_automaton_without_a_kind_takes_its_files_role(bring):
    never = "automaton R: alphabet Lamp.off; location: initial; marked; end"
    result = bring(".cif", LAMP, never)
    assert [requirement.name for requirement in result.model.requirements] == ["R"]


def test_guards_that_may_overlap_are_left_to_exploring(bring):
    result = bring(".cif", counter("edge c when x < 2 do x := 1; edge c when x > 0 do x := 2;"))
    assert "may both hold" in result.warnings
    with pytest.raises(nsclang.InputError):
        _ = result.plant


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (counter("edge c;", "cont t der 1;"), "E602 line 2: `cont`: continuous variables"),
        (counter("edge tau;"), "E602 line 4: `tau`"),
        (counter("edge when x = 0;"), "E602 line 4: an edge with no event"),
        (counter("edge c; edge c do x := 1;"), "E602 line 4: nondeterminism"),
        (counter("edge c;", "disc int x;"), "E602 line 2: `P.x` is not a boolean"),
        (counter("edge c when 1 div x = 1;"), "E602 line 4: the divisor may be zero"),
        (counter("edge c when x;"), "E602 line 4: this value is integer, where it must be boolean"),
        (counter("edge c when i > 0;", "input real i;"), "E602 line 2: `P.i` is not a boolean"),
        (counter("edge c when [1, 2][x] = 1;"), "E602 line 4: the index may be outside the list"),
        (counter("edge c when x * 0.5 < 1;"), "E602 line 4: only constant numbers"),
        (counter("edge c when switch x: case 0: true case 1: false end;"), "E601 line 4: this `switch` has no case"),
        (counter("edge c!;"), "E601 line 4: `c` has no type, so it is not a channel"),
        (counter("edge h!;", "controllable bool h;"), "E601 line 4: `h` carries a value"),
        (counter("edge h!; edge h?;", "controllable void h;"), "E601 line 4: `P` can only do one of"),
        (counter("edge c;", "alphabet c; alphabet c, d;"), "E601 line 2: `P` can have only one `alphabet`"),
        (counter("edge c;", "type T = T; disc T x;"), "E601 line 2: `T` is defined in terms of itself"),
        ("@requirement:reachable(On)" + LAMP, "E602 line 1: `@requirement:reachable`: requirements in annotations"),
        (LAMP + "/* the end", "E601 line 7: this comment has no `*/`"),
        (counter("edge e;"), "E601 line 4: `e` is not declared"),
        (counter("edge c;", "alphabet d;"), "E601 line 4: `c` is not in the alphabet"),
        (counter("edge c when a;", "alg bool a = not a;"), "E601 line 2: `a` is defined in terms of itself"),
        (counter("edge c"), "E601 line 5: unexpected `end`"),
        (LAMP + "initial Lamp.On;", "E602 line 7: the model has no initial state"),
        (LAMP + 'import "gone.cif";', "E601 line 7: the imported file"),
        (LAMP + "group def G(): g: G(); end g: G();", "E004 line 7: `G` instantiates itself"),
        (LAMP + "requirement " + "not " * 5000 + "true;", "E004"),
    ],
    ids=lambda value: value[:40],
)
def test_refusals_name_the_line_and_the_cause(refusal, text, expected):
    assert refusal(".cif", text).startswith(expected)


def test_an_expression_that_doubles_again_and_again_is_refused(refusal):
    chain = "".join(f"alg int a{n + 1} = a{n} + a{n};" for n in range(40))
    assert "expands to more than" in refusal(".cif", counter("edge c when a40 > 0;") + "alg int a0 = P.x;" + chain)


def test_one_run_reports_all_that_is_refused_and_each_cause_once(bring):
    text = """controllable c, d;
    func int twice(int n): return 2 * n; end
    plant def D():
      cont t der 1;
      disc list int queue;
      disc bool b;
      location: initial; marked;
        edge tau;
        edge c when t > 2 do queue := [1];
        edge c when twice(1) = 2 do b := time > 1;
        edge d; edge d do b := true;
    end
    p: D();
    requirement p.t < 5, q.b;
    @requirement:reachable(p.b) group g: end
    """
    with pytest.raises(nsclang.InputError) as caught:
        bring(".cif", text)
    found = [(error.span.line, error.message[:12]) for error in caught.value.diagnostics]
    assert found == [
        (4, "`cont`: cont"),
        (5, "`p.queue` is"),
        (8, "`tau` is a s"),
        (10, "`twice`: fun"),
        (10, "`time`: mode"),
        (11, "nondetermini"),
        (14, "`q.b` is not"),
        (15, "`@requiremen"),
    ]


def test_errors_stop_at_a_hundred(bring):
    with pytest.raises(nsclang.InputError) as caught:
        bring(".cif", LAMP + "".join(f"requirement no{n};\n" for n in range(300)))
    assert [error.message for error in caught.value.diagnostics[99:]] == [
        "`no99` is not declared",
        "stopped after 100 errors",
    ]


def test_an_import_that_differs_in_case_is_read_with_a_warning():
    folder = Path(__file__).parent / "cif" / "case"
    imported = nsclang.import_model(folder / "main.cif")
    assert "plant P {" in imported.text
    if not (folder / "parts").exists():  # On Windows and macOS it is the same name.
        assert str(folder / "Parts" / "p.cif") in imported.warnings[0].message


def test_an_input_is_a_plant_that_changes_at_any_time(bring):
    result = bring(".cif", "input int[-1..1] i; input real unused;" + counter("edge c when i = 1;"))
    assert {word for word in words(result.plant, 2) if word.endswith("c*")} == {"i.to_1 c*"}
    assert [name for name, event in result.events.items() if name.startswith("i.") and not event.controllable] == [
        "i.to_minus_1",
        "i.to_0",
        "i.to_1",
    ]
    assert "no finite type" in result.warnings


def test_a_wide_input_can_jump_over_values_that_an_invariant_excludes(bring):
    text = "input int[0..99] i; initial i = 0;" + counter("edge c;")
    assert len([name for name in bring(".cif", text).events if name.startswith("i.")]) == 14
    assert bring(".cif", text).plant.states == 100
    assert bring(".cif", text + "plant i = 0 or i = 99;").plant.states == 2


def test_each_outcome_of_an_uncontrollable_event_is_an_event(bring):
    result = bring(".cif", counter("edge u when x = 0 do x := 1; edge u when x < 2 do x := 2; edge c when x = 2;"))
    assert words(result.plant, 2) == {"*", "u*", "u_2*", "u u*", "u_2 c*"}
    assert "becomes `u` and `u_2`" in result.warnings


def test_senders_that_take_turns_share_the_channels_event(bring):
    text = """
    controllable int h;
    plant def S(alg int n): location: initial; marked; edge h!n + 1 when R.x = n; end
    a: S(0); b: S(1);
    plant R: disc int[0..2] x; location: initial; marked x = 2; edge h? do x := ?; end
    """
    assert words(bring(".cif", text).plant, 4) == {"", "h", "h h*"}


def test_a_channel_that_nobody_receives_from_never_occurs(bring):
    text = counter("edge c; edge h;", "controllable void h;") + "plant S: location: initial; marked; edge P.h!; end"
    assert words(bring(".cif", text).plant, 1) == {"*", "c*"}


def test_a_plants_condition_on_an_event_prevents_an_overflow(bring):
    text = counter("edge u do x := x + 1;", "disc int[0..1] x;") + "plant u needs P.x < 1;"
    assert words(bring(".cif", text).supervisor, 2) == {"*", "u*"}


def test_a_long_switch_is_not_too_deep(bring):
    cases = " ".join(f"case {n}: {n * 7 % 300 + 1}" for n in range(300))
    result = bring(
        ".cif", counter(f"marked x = 57; edge c do x := switch x: {cases} else 0 end;", "disc int[0..300] x;")
    )
    assert {word for word in words(result.plant, 4) if "*" in word} == {"c c c*"}


def test_a_guard_that_keeps_a_wide_variable_in_range_needs_no_requirement(bring):
    result = bring(".cif", counter("edge c when x < 1000000 do x := x + 1;", "disc int[0..1000000] x;"))
    assert result.model.requirements == ()


def test_an_automaton_that_is_left_out_is_not_read(bring, refusal):
    old = "supervisor Old: controllable own; cont t der 1; requirement false;"
    old += "location A: initial; edge own; location B; end\n"
    text = LAMP + old + "requirement Old.own needs Old.A;\n"
    assert words(bring(".cif", text, roles={"Old": "skip"}).supervisor, 1) == {"*", "Lamp.on*"}
    reading = text + "requirement Lamp.on needs Old.A;"
    assert refusal(".cif", reading, only=["Lamp"]) == "E602 line 9: this reads `Old`, which is left out"


TANK = """\
input bool high;

plant Pump:
  controllable start, stop;
  location Off: initial; marked; edge start goto On;
  location On: edge stop goto Off;
end

requirement Pump.start needs not high;
"""
TANK_IMPORTED = """\
// Imported from tank.cif.

plant high {
  uncontrollable to_false, to_true;
  var value: bool = any;
  on to_false when value do value := false;
  on to_true when not value do value := true;
}

plant Pump {
  controllable start, stop;
  initial marked state Off;
  state On;
  Off -> On on start;
  On -> Off on stop;
}

requirement Pump_start_needs: Pump.start needs not high.value;
"""


def test_the_whole_text_of_an_import(run_nsc, write):
    assert run_nsc("import", write("tank.cif", TANK)).out == TANK_IMPORTED
    assert "closed loop  4 states" in run_nsc("compile", write("tank.cif", TANK), "--stats").out


def test_disables_in_a_location_holds_only_there(bring):
    text = LAMP.replace("location On:", "location On: requirement true disables c;") + counter("edge c;")
    assert {word for word in words(bring(".cif", text).supervisor, 2) if word.endswith("c*")} == {"c*", "c c*"}
