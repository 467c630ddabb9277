"""Production lines of any size, as source text: machines in a row, with a buffer between each pair."""

CHANNELS = """\
channel control {{ delay {delay}; capacity {machines}; }}
channel observation {{ delay {delay}; capacity {room}; }}
"""

TEMPLATED = """\
const N = {machines};

template Machine {{
  forcible start;
  uncontrollable finish after 2..3;
  initial marked state Idle;
  state Busy;
  Idle -> Busy on start;
  Busy -> Idle on finish;
}}
plant M[i in 1..N] = Machine;

requirement Buffer[i in 1..N-1] {{
  var parts: 0..{slots} = 0;
  marked when parts == 0;
  on M[i].finish when parts < {slots} do parts := parts + 1;
  on M[i+1].start when parts > 0 do parts := parts - 1;
}}
"""


def flat(machines, slots=1, timed=True, delay=None):
    """With one slot and a delay, this is tests/cases/line3.nsc and its kin; untimed with four slots, factory7.nsc."""
    lines = []
    for i in range(1, machines + 1):
        lines.append(f"{'forcible' if timed else 'controllable'} start{i};")
        lines.append(f"uncontrollable finish{i}{' after 2..3' if timed else ''};")
        lines.append(f"plant M{i} {{ initial marked state Idle; state Busy;")
        lines.append(f"  Idle -> Busy on start{i}; Busy -> Idle on finish{i}; }}")
    for i in range(1, machines):
        lines.append(f"requirement B{i} {{ initial marked state n0;")
        for n in range(1, slots + 1):
            lines.append(f"  state n{n}; n{n - 1} -> n{n} on finish{i}; n{n} -> n{n - 1} on start{i + 1};")
        lines.append("}")
    return "\n".join(lines) + "\n" + _channels(machines, delay)


def templated(machines, slots=1, delay=None):
    """The timed line again, with a template and variables."""
    return TEMPLATED.format(machines=machines, slots=slots) + _channels(machines, delay)


def _channels(machines, delay):
    return "" if delay is None else CHANNELS.format(delay=delay, machines=machines, room=4 * machines)
