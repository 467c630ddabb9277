"""The I/O table: the forms in which it is read, and each mistake beside its message."""

import pytest

import nsclang
from tests.control.targets import derived

CLEAN = "event,address\njump,%QX0.0\njump,%IX0.0\npass,%IX0.1\n"


def program(folder, content, format="st", **settings):
    (folder / "io.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return nsclang.render(derived("pedestrian", **settings), format, io=folder / "io.csv")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        "sep=;\nHalle für 3;;\n\nNote;Address;Event\nRelais ä;a 0.0;jump\n;;\n;E0.0; jump \n;%i0.01;`pass`".encode(
            "cp1252"
        ),
        '"event","address","role"\n"jump","%Q0.0","Command"\n"jump", "I0.0"\npass,I0.1,observe,,\n',
    ],
)
def test_tables_as_people_save_them(content, tmp_path):
    assert program(tmp_path, content) == program(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("jmup,%IX0.2", "the model has no event `jmup`"),
        (",%IX0.2", "this row names no event"),
        ("jump,", "this row has no address"),
        ("jump,%IW2", "`%IW2` is not the address of a bit"),
        ("jump,%MX0.2", "%MX0.2 could be read or written"),
        ("jump,%IX0.2,ask", "`ask` is not a role"),
        ("jump,%IX0.2,request,rising", "`active` is high or low, not `rising`"),
        ("jump,%QX0.2,request", "the role `request` needs an input"),
        ("pass,%IX0.2,request", "`pass` is uncontrollable"),
        ("jump,%IX0.2,reset", "the role `reset` takes no event"),
        ("jump,%QX0.1", "the role `command` of `jump` is wired twice"),
        ("fault,%QX0.0", "%QX0.0 is written by the controller, and is used twice"),
        ('"jump,%IX0.2', "this row has no address"),
    ],
)
def test_a_bad_row_is_named(row, message, tmp_path):
    with pytest.raises(nsclang.InputError, match=f"io.csv:5: {message}"):
        program(tmp_path, CLEAN.replace("address", "address,role,active") + row)


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("", {}, "no header"),
        ("event,address,activ\n", {}, "the column `activ` would be ignored"),
        ("event,address,Event\n", {}, "two columns named `event`"),
        (CLEAN.replace("pass,%IX0.1\n", ""), {}, "no address for the role `observe` of `pass`"),
        (CLEAN.replace("%IX0.1", "%IX0.0"), {}, "one edge of %IX0.0 stands for two events"),
        (CLEAN.replace("%IX0.1", "%IX0.8"), {"format": "scl"}, "no address on a Siemens PLC"),
        (CLEAN.replace("%IX0.1", "%IX0,1"), {}, "more cells than the header"),
        (CLEAN.replace("ss\n", "ss,role\n") + "jump,I1.0,request", {"fixed_requests": ()}, "the requests are fixed"),
    ],
)
def test_a_bad_table_is_refused(content, settings, message, tmp_path):
    with pytest.raises(nsclang.InputError, match=message):
        program(tmp_path, content, **settings)
