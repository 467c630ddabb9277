"""The game of a supervisor that sees the plant at once. What is lost there is lost behind any observation channel.

A position is (plant state, control channel).
"""

from nsclang.model.flat import TICK
from tests.plain.graphs import predecessors, reachable
from tests.plain.plant import ILLEGAL


class Game:
    def __init__(self, networked, nonblocking, time_lock_free):
        self.networked = networked
        self.nonblocking = nonblocking
        self.time_lock_free = time_lock_free
        self.won = {}
        # A command that is never executed can still use up a loss, or hold back only some of the delays behind it.
        control = networked.control
        ranges = any(len(delays) > 1 for delays in control.delays.values())
        self.every_command = (control.fifo and ranges) or control.loss not in (0, None)

    def is_lost(self, position):
        if position not in self.won:
            self._solve(position)
        return not self.won[position]

    def _moves(self, position):
        """{event: positions}: only a command can have more than one outcome."""
        plant, control = position
        if plant == ILLEGAL:
            return {}
        networked = self.networked
        moves = {event: [(target, rest)] for event, target, rest in networked.plant_moves(plant, control)}
        for event in networked.commands:
            if self.every_command or f"{event}!" in networked.useful_commands(plant, control):
                moves[f"{event}!"] = [(plant, sent) for sent in networked.control.put(control, event)]
        return moves

    def _solve(self, start):
        """Decide every new position that can be reached from `start`."""
        moves = {}

        def successors(position):
            moves[position] = self._moves(position)
            return [target for targets in moves[position].values() for target in targets if target not in self.won]

        kept = {position for position in reachable([start], successors) if position[0] != ILLEGAL}
        while (fewer := self._prune(kept, moves)) != kept:
            kept = fewer
        self.won.update({position: position in kept for position in moves})

    def _prune(self, kept, moves):
        plant = self.networked.plant
        usable = {
            position: {e: ts for e, ts in moves[position].items() if all(t in kept or self.won.get(t) for t in ts)}
            for position in kept
        }

        def can_reach(is_goal, follows=lambda event: True):
            edges = [(p, t) for p in kept for event, ts in usable[p].items() if follows(event) for t in ts]
            goals = [p for p in kept if is_goal(p)] + [t for _, t in edges if t in self.won]
            return reachable(goals, predecessors(edges))

        def can_rest(p):
            return TICK not in moves[p] or TICK in usable[p] or not plant.forcible.isdisjoint(moves[p])

        fewer = {p for p in kept if all(e in usable[p] for e in moves[p] if e != TICK and not e.endswith("!"))}
        fewer &= can_reach(can_rest, lambda event: event in self.networked.forcible_commands)
        if self.nonblocking:
            fewer &= can_reach(lambda p: plant.is_marked(p[0]))
        if self.time_lock_free:
            fewer &= can_reach(lambda p: TICK in usable[p])
        return fewer
