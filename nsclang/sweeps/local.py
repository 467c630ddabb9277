"""Solving points on this machine."""

import pickle
import tempfile
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, as_completed, wait
from dataclasses import replace
from queue import SimpleQueue

from nsclang.limits import cores, memory
from nsclang.options import Options
from nsclang.sweeps.points import MAX_POINTS, Outcome, Task
from nsclang.sweeps.worker import Worker

_LEAST_SHARE = 512 << 20
"""By default there are no more workers than can have this much memory each."""


def solve_locally(
    tasks: Iterable[Task], options: Options, jobs: int | None = None, count: int = MAX_POINTS
) -> Generator[tuple[int, Outcome], None, None]:
    """Outcomes as they come. Workers share the memory, and a point that outgrows its share comes again, tried alone.

    `count` is how many tasks there are at most.
    """
    if options.max_memory is None:
        total = int(memory.FREE_SHARE * memory.available())
    else:
        total = max(options.max_memory - memory.resident(), 1)
    workers = max(1, min(jobs or min(cores(), total // _LEAST_SHARE), count))
    again = []
    with tempfile.TemporaryFile() as waiting:  # There may be more such models than this process has room for.
        for (number, model), outcome in _in_parallel(tasks, replace(options, max_memory=total // workers), workers):
            yield number, outcome
            if workers > 1 and wants_memory(outcome):
                again.append(number)
                pickle.dump(model, waiting)
        waiting.seek(0)
        alone = ((number, pickle.load(waiting)) for number in again)
        for (number, _), outcome in _in_parallel(alone, replace(options, max_memory=total), 1):
            yield number, outcome


def wants_memory(outcome: Outcome) -> bool:
    return outcome.status == "limit" and any(words in outcome.message for words in ("--max-memory", "machine's memory"))


def _in_parallel(tasks: Iterable[Task], options: Options, count: int) -> Iterator[tuple[Task, Outcome]]:
    workers = [Worker() for _ in range(count)]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def solve(task: Task) -> tuple[Task, Outcome]:
        worker = idle.get()
        try:
            return task, worker.solve(task[1], replace(options, progress=None))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count)
    pending: set[Future[tuple[Task, Outcome]]] = set()
    try:
        for task in tasks:
            pending.add(threads.submit(solve, task))
            done, pending = wait(pending, None if len(pending) > count else 0, FIRST_COMPLETED)
            yield from (future.result() for future in done)
        yield from (future.result() for future in as_completed(pending))
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
