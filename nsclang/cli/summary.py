"""The summary of a run, and its statistics, as aligned text."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from nsclang.diagnostics.wording import counted, ranged
from nsclang.limits import StageStatistics
from nsclang.model.flat import Channel, Model
from nsclang.results import Verdict
from nsclang.symbolic.supervisor import SymbolicSupervisor

if TYPE_CHECKING:
    from nsclang.automata.automaton import Automaton

Row = tuple[str, str]


def size(states: int, transitions: int) -> str:
    return f"{counted(states, 'state')}, {counted(transitions, 'transition')}"


def model_rows(model: Model, network: bool = True) -> list[Row]:
    constants = ", ".join(f"{name}={value}" for name, value in model.constants)
    rows = [("model", f"{model.name} ({constants})" if constants else model.name)]
    if network and model.network:
        rows.append(("control", f"{_channel(model.network.control)}, preempts {model.network.preempts}"))
        rows.append(("observation", _channel(model.network.observation)))
    return rows


def listed_rows(supervisor: "Automaton", verdict: Verdict) -> list[Row]:
    return [
        ("supervisor", size(supervisor.states, supervisor.transitions)),
        ("closed loop", size(verdict.states, verdict.transitions)),
    ]


def symbolic_rows(model: Model, supervisor: SymbolicSupervisor) -> list[Row]:
    rows = [("supervisor", f"{counted(supervisor.nodes, 'node')} over {counted(len(supervisor.diagram.order), 'bit')}")]
    if model.network:
        order = ", in the order of declaration" if model.network.control.order == "fifo" else ""
        rows.append(("commands", f"each at most once a tick{order}"))
    if supervisor.forbids_lapses:
        rows.append(("restricted", "less permissive, to keep it small: no command for a forcible event may lapse"))
    return rows


def aligned(rows: Iterable[Row]) -> str:
    return "\n".join(f"{title:<11}  {text}" for title, text in rows)


def statistics_table(statistics: Sequence[StageStatistics]) -> str:
    width = max(len(entry.stage) for entry in statistics)
    lines = [f"{'stage':<{width}}  {'time':>9}  {'peak memory':>11}  size"]
    for entry in statistics:
        counts = ", ".join(f"{count:,} {name}" for name, count in entry.counts)
        memory = f"{entry.peak_memory / 2**20:,.0f} MB"
        lines.append(f"{entry.stage:<{width}}  {entry.seconds:>7.2f} s  {memory:>11}  {counts}".rstrip())
    return "\n".join(lines)


def _channel(channel: Channel) -> str:
    parts = [f"delay {ranged(channel.delay)}"]
    if channel.event_delays:
        parts[0] += f" ({', '.join(f'{event} {ranged(delay)}' for event, delay in channel.event_delays)})"
    if channel.capacity is not None:
        parts.append(f"capacity {channel.capacity}")
    parts.append(f"order {channel.order}")
    if channel.loss != 0:
        parts.append(f"loss {'any' if channel.loss is None else channel.loss}")
    return ", ".join(parts)
