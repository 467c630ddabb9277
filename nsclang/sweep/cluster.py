"""Solving points on a Dask cluster. Its workers need the same version of nsclang, but not the model's files."""

from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace

from nsclang import __version__
from nsclang.errors import NscError, UsageError
from nsclang.model.flat import Model
from nsclang.options import Options
from nsclang.sweep.points import Outcome, Task
from nsclang.sweep.worker import Worker


def solve_on_cluster(
    tasks: Sequence[Task], options: Options, address: str
) -> Generator[tuple[int, Outcome], None, None]:
    """Outcomes as they come."""
    try:
        import distributed
    except ImportError:
        raise UsageError("--dask needs the package `distributed`: install it, or nsclang's extra `dask`") from None
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise NscError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        settings = replace(options, progress=None)
        numbers = {client.submit(_Point(model, settings, __version__), pure=False): number for number, model in tasks}
        for future in distributed.as_completed(numbers, loop=client.loop):
            try:
                outcome = future.result()
            except (Exception, CancelledError) as error:
                outcome = Outcome("failed", message=f"the cluster gave no answer: {type(error).__name__}: {error}")
            yield numbers[future], outcome


class _Point:
    """A task that Dask does not look into. It runs in a process of its own, so that a crash costs no other task."""

    def __init__(self, model: Model, options: Options, version: str) -> None:
        self.model = model
        self.options = options
        self.version = version

    def __call__(self) -> Outcome:
        import distributed

        if self.version != __version__:
            return Outcome("failed", message=f"the worker has nsclang {__version__}, and the client {self.version}")
        host = distributed.get_worker()
        total = self.options.max_memory or host.memory_manager.memory_limit
        share = total // host.state.nthreads if total else None
        worker = Worker()
        try:
            return worker.solve(self.model, replace(self.options, max_memory=share))
        finally:
            worker.stop()
