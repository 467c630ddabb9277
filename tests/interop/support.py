"""Comparing automata by their languages."""


def language(automaton, rename=lambda name: name):
    """A value that is equal for deterministic automata with the same language and marking."""
    moves = [
        {rename(label.name): target for label, target in automaton.moves(state)} for state in range(automaton.states)
    ]
    block = [bool(marked) for marked in automaton.marked]
    while True:
        ids = {}
        signatures = [
            (block[state], frozenset((event, block[target]) for event, target in row.items()))
            for state, row in enumerate(moves)
        ]
        finer = [ids.setdefault(signature, len(ids)) for signature in signatures]
        if len(ids) == len(set(block)):
            break
        block = finer
    number, order, rows = {block[automaton.initial]: 0}, [automaton.initial], []
    for state in order:
        row = []
        for event, target in sorted(moves[state].items()):
            if block[target] not in number:
                number[block[target]] = len(order)
                order.append(target)
            row.append((event, number[block[target]]))
        rows.append((bool(automaton.marked[state]), tuple(row)))
    return tuple(rows)


def words(automaton, length):
    """The words up to a length, with spaces between events and `*` after a marked one."""
    found, level = set(), [((), automaton.initial)]
    for _ in range(length + 1):
        found |= {" ".join(word) + "*" * bool(automaton.marked[state]) for word, state in level}
        level = [((*word, label.name), target) for word, state in level for label, target in automaton.moves(state)]
    return found
