"""The examples and figures in the pages on controllers."""

import re
import subprocess
import sys

import pytest

import nsclang
from nsclang.emit.code.context import context
from nsclang.emit.code.names import identifiers
from tests.control.guarded import GUARD_TRAPS, guarded
from tests.control.targets import GCC, ROOT, ST_ENGINES, derived, needs_gcc, python_module, st_block

PEDESTRIAN = ROOT / "models" / "pedestrian.nsc"


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")


def example(name, language, after=""):
    return re.search(f"```{language}\n(.*?)```", page(name)[page(name).index(after) :], re.DOTALL)[1]


def test_the_python_example(tmp_path):
    code = f"import sys; sys.path.append({str(ROOT)!r})\n{example('deployment', 'python')}"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


@needs_gcc
def test_the_c_example(tmp_path):
    nsclang.write(derived(PEDESTRIAN), tmp_path / "pedestrian.c")
    (tmp_path / "main.c").write_text(example("targets", "c"))
    subprocess.run([*GCC, "main.c", "pedestrian.c", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.check_output([tmp_path / "main"], text=True) == "jump\n"


@pytest.mark.parametrize("engine", ST_ENGINES)
def test_the_st_example(engine, tmp_path):
    variables = "Ticker : pedestrian_Ticker; Control : pedestrian_Controller; CurbReached : BOOL; State : DINT;"
    body = f"{example('targets', 'iecst')}State := Control.State;"
    text = f"{nsclang.render(derived(PEDESTRIAN), 'st')}PROGRAM Example VAR {variables} END_VAR {body} END_PROGRAM"
    program, states = st_block(engine, text, "Example", tmp_path), []
    for now in (0, 100, 200, 210):
        program["CurbReached"] = now == 210
        program.scan(now)
        states.append(program["State"])
    assert states == [1, 2, 3, 4]


def test_the_table_of_names():
    for names, stems in re.findall(r"^\| (`.*`) \| (`.*`) \|$", page("targets").split("## Names")[1], re.MULTILINE):
        assert identifiers(re.findall("`(.*?)`", names)) == re.findall("`(.*?)`", stems)


@pytest.mark.slow
@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("fixed", [None, ("start1", "start2", "start3")])
def test_the_sizes_for_the_line(reduce, fixed):
    controller = derived("line3", reduce=reduce, fixed_requests=fixed)
    flags = " ".join(["--reduce"] * reduce + ["--fixed-requests all"] * bool(fixed))
    sizes = f"{controller.tables.states:,} | {controller.tables.transitions:,} | {controller.table_bytes:,}"
    assert f"| {f'`{flags}`' if flags else 'none'} | {sizes} |" in page("controllers")


BAR = """
controllable lift; uncontrollable up, down, turn;
plant Bar { initial marked state Down; marked state Up; Down -> Up on up; Up -> Down on down; }
plant Key { var at: 0..9 = 3; on turn do at := (at + 1) % 10; on lift; }
"""


def test_the_examples_of_guards(tmp_path):
    rule, written = re.findall("```\\w*\n(.*?)```", page("targets").split("## Watching the plant")[1], re.DOTALL)[:2]
    controller = guarded(BAR + rule)
    assert written in re.sub("(?m)^ +", "", nsclang.render(controller, "st"))
    assert python_module(controller).Controller().values == {"Bar": "Down", "Key.at": 3}
    (tmp_path / "own.j2").write_text(example("templates", "jinja", "## Guards"))
    listed = nsclang.render(controller, "template", template=tmp_path / "own.j2")
    assert listed == "lift: now_Bar == 0 and now_Key_at >= 3\n"


def test_all_that_a_template_sees_of_guards_is_documented():
    guards = context(guarded(GUARD_TRAPS["long_guard"]))["guards"]
    parts = (guards, guards.cells[0], guards.moves[0], guards.nodes, guards.nodes.bits[0], guards.supervisor)
    names = {name for part in parts for name in vars(part) if not name.startswith("_")} | set(guards.roots)
    assert [name for name in names if f"`{name}" not in page("templates").split("## Guards")[1]] == []
