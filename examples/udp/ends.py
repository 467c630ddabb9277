"""What the two processes do. Each returns its report."""

import random
import runpy

from link import Link


def control(link: Link, ticks: int, code: str) -> str:
    """The generated controller. It produces for the first half of the time, and then finishes."""
    controller = runpy.run_path(code)["Controller"]()
    link.send(controller.start())
    for tick in range(ticks):
        controller.finishing = tick >= ticks // 2
        for event in link.events():
            link.send(controller.observe(event))
        link.send(controller.tick())
    return "finished" if controller.finished else "still busy"


def plant(link: Link, ticks: int, seed: int) -> str:
    """The two machines. They obey every command, so only the controller keeps the buffer from overflowing."""
    chance = random.Random(seed)
    done_at: dict[str, int] = {}
    buffer = parts = 0
    for tick in range(ticks):
        for machine in [machine for machine, when in done_at.items() if when == tick]:
            del done_at[machine]
            buffer += machine == "1"
            parts += machine == "2"
            link.send([f"finish{machine}"])
        blocked = False
        for command in link.events():
            # With `order fifo`, a command that cannot be carried out holds up those behind it until all lapse.
            blocked = blocked or command[-1] in done_at
            if not blocked:
                done_at[command[-1]] = tick + chance.randint(2, 3)
                buffer -= command == "start2"
                link.send([command])
        if buffer not in (0, 1):
            raise RuntimeError(f"the buffer holds {buffer} parts in tick {tick}")
    return f"made {parts} parts, with {buffer} left in the buffer"
