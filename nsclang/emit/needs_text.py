"""A supervisor's rules in the language, under the user's names."""

import re
from itertools import count

from nsclang.live import Field
from nsclang.model.flat import TICK
from nsclang.symbolic.arena import Arena
from nsclang.symbolic.guards import Ranges, Term
from nsclang.symbolic.rules import Condition, Rules
from nsclang.syntax.names import quote

_INDEXED = re.compile(r"(.+?)((?:\[-?[0-9]+(?:,-?[0-9]+)*\])?)", re.DOTALL)


class Writer:
    def __init__(self, arena: Arena, rules: Rules, source: str) -> None:
        """`source` holds the declarations of the model's names."""
        self._model, self._rules = arena.game.model, rules
        self._fields, self._layout = arena.game.fields, arena.game.plant.layout
        components = self._model.plants + self._model.requirements
        self._owners = {
            self._layout.state_of[c.name] + i: c.name for c in components for i in range(len(c.variables) + 1)
        }
        self._components = {component.name for component in components}
        self._source = source
        stems = (f"Supervisor{number or ''}" for number in count())
        self._stem = next(stem for stem in stems if not any(name.startswith(stem) for name in self._components))
        self.names = {event: f"{self._stem}_{number}" for number, event in enumerate(rules.needs, 1)}
        self.clock_names = {event: f"{self._stem}_clock{number}" for number, event in enumerate(rules.clocks, 1)}
        self.start_name = f"{self._stem}_start"

    def text(self) -> str:
        rules = self._rules
        lines = [
            f"// The supervisor of {' '.join(self._model.name.split())}. Add these lines to the model, or import them."
        ]
        if not rules.needs and rules.start is None:
            lines.append("// There are none: it is enough to keep to the model's own requirements.")
        if rules.start is not None:
            lines.append(f"requirement {self.start_name} {{ initial when {self._condition(rules.start)}; }}")
        for event, condition in rules.needs.items():
            lines.append(f"requirement {self.names[event]}: {self._event(event)} needs {self._condition(condition)};")
        for event, resets in rules.clocks.items():
            high = self._fields[self._layout.clock_of[event]].high
            lines += ["", f"// The ticks for which {' '.join(event.split())} has been offered."]
            lines += [f"requirement {self.clock_names[event]} {{", f"  var ticks: 0..{high} = 0;"]
            for move, condition in resets.items():
                value, when = f"min(ticks + 1, {high})" if move == TICK else "ticks", self._condition(condition)
                value = {"true": "0", "false": value}.get(when, f"if {when} then 0 else {value}")
                lines.append(f"  on {self._event(move)} do ticks := {value};")
            lines.append("}")
        return "\n".join(lines) + "\n"

    def _name(self, name: str) -> str:
        """A flat name does not say whether its brackets are an index. They are, unless the source quotes them."""
        match = _INDEXED.fullmatch(name)
        assert match
        whole = quote(name)
        return whole if whole in self._source else quote(match[1]) + match[2]

    def _event(self, name: str) -> str:
        if quote(name) not in self._source or "`" not in quote(name):
            for dot in reversed([match.start() for match in re.finditer(r"\.", name)]):
                if name[:dot] in self._components:
                    return f"{self._name(name[:dot])}.{self._name(name[dot + 1 :])}"
        return self._name(name)

    def _condition(self, condition: Condition) -> str:
        return " ".join(self.lines(condition))

    def lines(self, condition: Condition) -> tuple[str, ...]:
        """One for each term."""
        if not condition.terms or not all(condition.terms):
            return ("true" if bool(condition.terms) != condition.negated else "false",)
        inner, outer = (" or ", "and ") if condition.negated else (" and ", "or ")
        groups = [self._tests(term, condition.negated, inner) for term in condition.terms]
        texts = [f"({inner.join(tests)})" if groups[1:] and tests[1:] else inner.join(tests) for tests in groups]
        return (texts[0], *(outer + text for text in texts[1:]))

    def _tests(self, term: Term, negated: bool, joiner: str) -> list[str]:
        tests = []
        for number, ranges in term.items():
            parts, own = self._test(number, _others(self._fields[number], ranges) if negated else ranges)
            tests += parts if own == joiner or len(parts) == 1 else [f"({own.join(parts)})"]
        return tests

    def _test(self, number: int, ranges: Ranges) -> tuple[list[str], str]:
        """That a field is in one of some ranges: the parts, and the word that joins them."""
        field = self._fields[number]
        if field.kind == "clock":
            name = f"{self.clock_names[field.name]}.ticks"
        else:
            owner = self._owners[number]
            name = self._name(owner) + ("" if field.kind == "state" else f".{quote(field.name[len(owner) + 1 :])}")
        if field.kind == "variable" and field.value_names == ("false", "true"):
            return [name if ranges == ((1, 1),) else f"not {name}"], " or "
        others = _others(field, ranges)
        if field.value_names:
            inside, outside = ([quote(field.spell(v)) for a, b in r for v in range(a, b + 1)] for r in (ranges, others))
            holds, fails = (f"{name}.", f"not {name}.") if field.kind == "state" else (f"{name} == ", f"{name} != ")
            if len(inside) <= len(outside):
                return [holds + value for value in inside], " or "
            return [fails + value for value in outside], " and "
        if len(ranges) > 1 and all(low == high for low, high in others):
            return [f"{name} != {value}" for value, _ in others], " and "
        bounds = [
            [f"{name} == {low}"]
            if low == high
            else [f"{name} >= {low}"] * (low > field.low) + [f"{name} <= {high}"] * (high < field.high)
            for low, high in ranges
        ]
        if len(bounds) == 1:
            return bounds[0], " and "
        return [parts[0] if len(parts) == 1 else f"({' and '.join(parts)})" for parts in bounds], " or "


def _others(field: Field, ranges: Ranges) -> Ranges:
    gaps = zip(
        (field.low, *(high + 1 for _, high in ranges)), (*(low - 1 for low, _ in ranges), field.high), strict=True
    )
    return tuple((low, high) for low, high in gaps if low <= high)
