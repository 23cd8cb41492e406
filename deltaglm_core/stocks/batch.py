"""Several stocks computed as one job, whose results can be taken as they come."""

import secrets
import threading
from collections.abc import Callable, Mapping
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, TypeVar

from deltaglm_core.progress import Progress

T = TypeVar("T")


@dataclass(eq=False)
class Batch(Generic[T]):
    tasks: Mapping[str, Callable[[Progress], T]]
    done: dict[str, T] = field(default_factory=dict)
    name: str = field(default_factory=secrets.token_hex)

    def run(self, progress: Progress, *, threads: int) -> None:
        """Do the tasks that are not done, in their order. Whatever one raises, such as a stop, ends them all."""
        waiting = iter([key for key in self.tasks if key not in self.done])
        shares = {key: float(key in self.done) for key in self.tasks}
        raised: list[BaseException] = []

        def report(key: str, share: float) -> None:
            if raised:
                raise raised[0]
            shares[key] = share
            progress(sum(shares.values()) / len(shares))

        def work() -> None:
            try:
                for key in waiting:
                    self.done[key] = self.tasks[key](partial(report, key))
                    report(key, 1)
            except BaseException as error:
                raised.append(error)

        # Not a pool, whose threads would keep the server from ending.
        others = [threading.Thread(target=copy_context().run, args=(work,), daemon=True) for _ in range(threads - 1)]
        for thread in others:
            thread.start()
        work()
        for thread in others:
            thread.join()
        if raised:
            raise raised[0]
