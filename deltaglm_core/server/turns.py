"""Whose turn it is. Python runs one thread at a time, so pages drawn all at once would all finish late."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

TURN_SECONDS = 0.5
_CROWD, _CROWDED_SECONDS = 3, 10  # pages in line, and how long that is remembered


class Turns:
    """Pages are drawn in order of arrival. One that outlasts its turn carries on alongside the next."""

    def __init__(self, seconds: float = TURN_SECONDS) -> None:
        self._seconds = seconds
        self._line: deque[int] = deque()  # threads; the first has the turn
        self._since = 0.0
        self._crowded_until = 0.0
        self._moved = threading.Condition()

    @property
    def is_crowded(self) -> bool:
        """Whether pages have lately waited for each other. They then leave all that they can to the queue."""
        return time.monotonic() < self._crowded_until

    @property
    def is_backed_up(self) -> bool:
        """Whether a page is waiting for another now."""
        return len(self._line) > 1

    @contextmanager
    def taking(self) -> Iterator[None]:
        """Wait for a turn, and keep it for the block."""
        me = threading.get_ident()
        with self._moved:
            if not self._line:
                self._since = time.monotonic()
            self._line.append(me)
            if len(self._line) >= _CROWD:
                self._crowded_until = time.monotonic() + _CROWDED_SECONDS
            while me in self._line and self._line[0] != me:
                if (left := self._since + self._seconds - time.monotonic()) > 0:
                    self._moved.wait(left)
                else:
                    self._pass_on()
        try:
            yield
        finally:
            self.give_up()

    def give_up(self) -> None:
        """End this thread's turn early, before it waits for something else."""
        with self._moved:
            if self._line and self._line[0] == threading.get_ident():
                self._pass_on()

    def stand_aside(self, seconds: float) -> None:
        """For background work: wait until nobody is in line, but no longer than `seconds`.

        A page that is long past its turn is not waited for, since it may itself be waiting for this work.
        """
        deadline = time.monotonic() + seconds
        with self._moved:
            while self._line and (left := min(deadline, self._since + 2 * self._seconds) - time.monotonic()) > 0:
                self._moved.wait(left)

    def _pass_on(self) -> None:
        self._line.popleft()
        self._since = time.monotonic()
        self._moved.notify_all()


turns = Turns()
