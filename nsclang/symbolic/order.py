"""The order of the bits, on which the size of every diagram depends.

Fields that one event reads or writes form a *tie*, and a good order keeps each tie short.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from nsclang.model.expressions import reads
from nsclang.model.flat import TICK, Apply, Component, Expression
from nsclang.symbolic.arranging import Ties, arrange
from nsclang.symbolic.diagram import Bit
from nsclang.symbolic.game import Game

_WIDE = 5
"""Fields of this many bits that meet in one calculation are interleaved, or it would take a node for each value."""

_OWN, _INVARIANT, _WRITTEN, _PHYSICAL, _DEMANDED = 48, 48, 12, 12, 1
"""The weights of ties: an event's clock and slots with the plants that it moves; a `never` or another condition on
states; what an event changes; that with what decides whether it can happen; and that with what requirements read."""


def bit_order(game: Game) -> list[Bit]:
    """From the top of a diagram to its bottom."""
    blocks = _blocks(game)
    block_of = {field: number for number, block in enumerate(blocks) for field in block}
    ties: Ties = defaultdict(int)
    for fields, weight in _ties(game):
        tie = tuple(sorted({block_of[field] for field in fields if field in block_of}))
        if len(tie) > 1:
            ties[tie] += weight
    placed = [blocks[number] for number in arrange(len(blocks), ties)]
    if game.warm_up is not None:
        placed.insert(0, [game.warm_up])
    bits: list[Bit] = []
    for block in placed:
        widths = [game.fields[field].bits for field in block]
        if game.fields[block[0]].kind == "slot":
            bits += [(field, 0) for field in block]
        else:
            for position in reversed(range(max(widths))):
                bits += [(field, position) for field, width in zip(block, widths, strict=True) if position < width]
    return bits


def _blocks(game: Game) -> list[list[int]]:
    """Fields that stay together: the slots of one command, and wide fields that meet."""
    block_of = {field: [field] for field, f in enumerate(game.fields) if f.bits and field != game.warm_up}
    wide = {field for field in block_of if game.fields[field].bits >= _WIDE and game.fields[field].kind == "variable"}
    together = [list(wide.intersection(fields)) for fields in _calculations(game)] if wide else []
    for fields in [*together, *game.slots.values()]:
        merged = sorted({member for field in fields for member in block_of[field]})
        block_of.update(dict.fromkeys(merged, merged))
    return [block for field, block in block_of.items() if field == block[0]]


def _calculations(game: Game) -> Iterator[set[int]]:
    """The fields of each comparison and each assignment."""
    layout = game.plant.layout

    def atoms(expression: Expression | None) -> Iterator[set[int]]:
        if isinstance(expression, Apply) and expression.operator in ("and", "or", "not"):
            for operand in expression.operands:
                yield from atoms(operand)
        else:
            yield set(map(layout.of, reads(expression)))

    for condition in game.model.send_conditions:
        yield from atoms(condition.condition)
    for component in game.model.plants + game.model.requirements:
        for expression in (component.never, component.marked_when, component.initial_when):
            yield from atoms(expression)
        for transition in component.transitions:
            yield from atoms(transition.guard)
            for index, value in transition.updates:
                yield {layout.state_of[component.name] + 1 + index, *map(layout.of, reads(value))}


def _ties(game: Game) -> Iterator[tuple[Iterable[int], int]]:
    """With their weights. What moves together is likelier to be correlated than what a requirement merely reads."""
    layout, model = game.plant.layout, game.model
    own = {name: set(game.slots.get(name, ())) for name in layout.events}
    for name, field in layout.clock_of.items():
        own[name].add(field)
    written, physical, demanded = ({name: set(fields) for name, fields in own.items()} for _ in range(3))
    for number, component in enumerate(model.plants + model.requirements):
        state, is_plant = layout.state_of[component.name], number < len(model.plants)
        ticking = {state}
        seen: set[tuple[str, int]] = set()
        triggers = set() if is_plant else _triggers(component)
        for t in component.transitions:
            changed = {state + 1 + index for index, _ in t.updates} | ({state} if t.source != t.target else set())
            read = {state, *(layout.of(name) for _, value in t.updates for name in reads(value))}
            if (t.event, id(t.guard)) not in seen:
                seen.add((t.event, id(t.guard)))
                read.update(map(layout.of, reads(t.guard)))
            if t.event == TICK:
                ticking |= changed | read
            elif t.event in triggers:
                demanded.get(t.event, set()).update(changed, read)
            elif t.event in own:
                written[t.event] |= changed
                own[t.event] |= changed if is_plant and own[t.event] else set()
                is_fixed = is_plant or not layout.events[t.event].controllable
                (physical if is_fixed else demanded)[t.event] |= read
        yield ticking, _PHYSICAL
        for expression in (component.never, component.marked_when, component.initial_when):
            for part in _separable(expression, "or" if expression is component.never else "and"):
                yield map(layout.of, reads(part)), _INVARIANT
    for condition in model.send_conditions:
        yield {*game.slots.get(condition.event, ()), *map(layout.of, reads(condition.condition))}, _DEMANDED
    for name, fields in written.items():
        yield own[name], _OWN
        yield fields, _WRITTEN
        yield fields | physical[name], _PHYSICAL
        yield fields | physical[name] | demanded[name], _DEMANDED


def _triggers(requirement: Component) -> set[str]:
    """The events that set it counting ticks. A deadline is best placed beside what ends it.

    Tied to both ends of a line, it would fold the line in two, and each diagram would carry both halves at once.
    """
    counting = {t.source for t in requirement.transitions if t.event == TICK and t.updates}
    return {t.event for t in requirement.transitions if t.source not in counting and t.target in counting}


def _separable(expression: Expression | None, operator: str) -> Iterator[Expression | None]:
    if isinstance(expression, Apply) and expression.operator == operator:
        for operand in expression.operands:
            yield from _separable(operand, operator)
    else:
        yield expression
