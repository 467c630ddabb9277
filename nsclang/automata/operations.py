"""Operations on finished automata."""

from collections.abc import Collection

import numpy as np

from nsclang import native
from nsclang.automata.alphabet import to_automaton
from nsclang.automata.automaton import Automaton
from nsclang.automata.graph import Table, rows_of
from nsclang.automata.minimise import minimal
from nsclang.automata.quotient import quotient
from nsclang.automata.subsets import determinised
from nsclang.options import Options


def project(automaton: Automaton, keep: Collection[str], options: Options | None = None) -> Automaton:
    """The deterministic automaton for the natural projection on the named events."""
    kept = [number for number, label in enumerate(automaton.events) if label.name in keep]
    hidden = set(range(len(automaton.events))).difference(kept)

    def job() -> Automaton:
        subsets = determinised("sets of states", Table(rows_of(automaton)), len(automaton.events), hidden)
        return to_automaton(automaton.stage, subsets.rows, automaton.events, kept)

    return native.run(job, options, "projection")


def minimise(automaton: Automaton, options: Options | None = None) -> Automaton:
    """The smallest deterministic automaton with the same language and marking, numbered canonically."""
    if automaton.ambiguous_transition() is not None:
        automaton = project(automaton, [label.name for label in automaton.events], options)
    labels = len(automaton.events)

    def job() -> Automaton:
        reachable = quotient(rows_of(automaton), native.vector("int32", np.arange(automaton.states)))
        return to_automaton(automaton.stage, minimal(reachable, labels), automaton.events, list(range(labels)))

    return native.run(job, options, "minimisation")
