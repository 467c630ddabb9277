"""Giving things new names without giving two the same."""

from collections.abc import Callable, Iterable

from nsclang.syntax.limits import MAX_NAME_LENGTH
from nsclang.syntax.names import name_fault, quote, unquote


class Names:
    """One name space."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = dict.fromkeys(taken, 1)

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            self._taken[wanted] += 1
            name = f"{wanted}_{self._taken[wanted]}"
        self._taken[name] = 1
        return name

    def assign(self, names: Iterable[str], mend: Callable[[str], str]) -> dict[str, str]:
        """A distinct name for each. Those that need no mending come first, so that they stay as they are."""
        wanted = {name: mend(name) for name in names}
        chosen = {name: self.fresh(name) for name in wanted if wanted[name] == name and name not in self._taken}
        return {name: chosen[name] if name in chosen else self.fresh(wanted[name]) for name in wanted}


def legal(name: str) -> str:
    """The nearest name that `.nsc` allows."""
    name = unquote(quote(name))
    if name_fault(name):
        name = "".join("_" if name_fault(f"x{part}") else part for part in name[: MAX_NAME_LENGTH - 20]).strip() or "_"
    return name


def without_direction(name: str) -> str:
    """A command `x!` as `x_cmd`, and an observation `x?` as `x_obs`."""
    return name[:-1] + {"!": "_cmd", "?": "_obs"}[name[-1]] if name.endswith(("!", "?")) else name
