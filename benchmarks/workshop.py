"""A workshop on one laptop: the real server, shared, driven through its websocket protocol on loopback.

    python -m benchmarks.workshop [STUDY] [--visitors 30] [--seconds 120] [--no-cuts]
    python -m benchmarks.workshop [STUDY] --drafts same|own [--beside CHECKOUT…]
    python -m benchmarks.workshop [STUDY] --cost [--seconds 30] [--beside CHECKOUT…]

Everyone has a copy of STUDY. Its first three series are a survey, an artisanal fleet and an industrial fleet, each with
a small table of weights, and it has a scenario. The visitors come in over 10 s, half to work on the first series and
half on the second. Each makes a change about every 10 s, turning the page each time: a step, the family, a weight, a
drift. Each begins by capping the CPUE at a value of their own, so no two share a fit. One more runs stepwise selection
on the third series, again and again.

At every fourth change, a visitor's connection is dropped and comes back: before the change, with its request lost,
while the server works on it, or after it. Half the time the server has forgotten the session, as it does after a long
cut. It is an error if a change is then lost, if one is left unmade with no warning, or if the page and the disk
disagree on whether it was made.

With --drafts, everyone asks instead for a draft of the survey as they come in: of the same records, or of their own,
after capping the CPUE. Each then turns through the pages. The longest wait for a draft is reported, and has no target.

With --cost, the room works with no cuts and no selection, and the figure is the server's CPU time for one change with
its turn of the page. With --beside, either is also measured on other checkouts, in the same run.

A response lasts from the request to the page's last message; a browser's drawing is not in it. The 95th percentile is
that of the full room's changes, or of all its requests if that is worse. It exits 0 if there is no error, and that
percentile and the server's memory meet their targets. A lone visitor's times are reported first.
"""

import argparse
import random
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection
from itertools import chain, cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.analyst import CUTS, Analyst, Log
from benchmarks.protocol import Visitor
from deltaglm_core.analysis import open_study
from deltaglm_core.arrays import Floats
from deltaglm_core.study import Study
from tests.browser.server import ROOT, Server

GUINEA = ROOT.parent / "shared" / "studies" / "bobo.toml"
RESPONSE_TARGET, MEMORY_TARGET = 2.0, 3.0
SURVEY_TARGET, INDUSTRIAL_TARGET, START_TARGET = 0.5, 1.0, 3.0
PAGES = ("strata", "models", "index", "scenarios")
ARRIVAL, PAUSE = 10.0, 10.0
LONE_ROUNDS = 5
CHANGES_PER_CUT = 4


@contextmanager
def arriving(server: Server) -> Iterator[Visitor]:
    """Give the access code, then connect."""
    form = HTTPConnection("127.0.0.1", server.port, timeout=300)
    form.request("POST", "/", f"code={server.code}")
    ticket = form.getresponse().headers["Set-Cookie"].partition(";")[0]
    form.close()
    visitor = Visitor(server.port, ticket, query="lang=en")
    visitor.connect()
    try:
        yield visitor
    finally:
        with suppress(OSError):
            visitor.cut()


@dataclass
class Room:
    server: Server
    cpue: dict[str, Floats]  # each series' positive CPUE
    cuts: bool = False

    @contextmanager
    def analyst(self, series: str, seed: int, log: Log) -> Iterator[Analyst]:
        try:
            with arriving(self.server) as visitor:
                visitor.errors = log.errors
                log.arrivals.append(seconds := visitor.go(""))
                log.others.append(seconds)
                if series != next(iter(self.cpue)):
                    log.others.append(visitor.choose("current_series", series))
                saved = partial(self.saved_study, visitor.token)
                yield Analyst(visitor, saved, self.cpue[series], random.Random(seed), log)
        except Exception as error:
            log.errors.append(f"visitor {seed}: {error!r}")

    def saved_study(self, token: str) -> Study:
        return self.server.workspace(token).study

    def work_alone(self, series: str) -> Log:
        log = Log()
        with self.analyst(series, 0, log) as analyst:
            for page in PAGES * LONE_ROUNDS:
                analyst.turn_to(page)
                analyst.change()
        return log

    def take_part(self, series: str, seed: int, logs: tuple[Log, Log], full: float, end: float) -> None:
        """Come in before the room is `full`, and work until the `end`. `logs` are for before and after it is full."""
        chance = random.Random(seed)
        time.sleep(chance.uniform(0, ARRIVAL))
        with self.analyst(series, seed, logs[0]) as analyst:
            pages = chain(["strata"], cycle(chance.sample(PAGES, len(PAGES))))
            for number, page in enumerate(pages, chance.randrange(CHANGES_PER_CUT)):
                analyst.log = logs[time.monotonic() > full]
                next_change = time.monotonic() + PAUSE * chance.uniform(0.7, 1.3)
                if page != analyst.visitor.page:
                    analyst.turn_to(page)
                analyst.pause(PAUSE * chance.uniform(0.2, 0.5))
                analyst.change(cut=chance.choice(CUTS) if self.cuts and number % CHANGES_PER_CUT == 0 else None)
                if next_change > end:
                    break
                analyst.pause(next_change - time.monotonic())

    def ask_for_draft(self, seed: int, log: Log, *, own: bool) -> None:
        time.sleep(random.Random(seed).uniform(0, ARRIVAL))
        survey = next(iter(self.cpue))
        with self.analyst(survey, seed, log) as analyst:
            if own:
                analyst.turn_to("strata")
                analyst.change()
            analyst.wait_for_draft(survey)
            for page in PAGES:
                analyst.pause(PAUSE * analyst.chance.uniform(0.7, 1.3))
                analyst.turn_to(page)

    def keep_selecting(self, series: str, log: Log, end: float) -> None:
        with self.analyst(series, -1, log) as analyst:
            visitor = analyst.visitor
            while time.monotonic() < end:
                analyst.turn_to("strata")
                analyst.change()
                analyst.turn_to("models")
                visitor.set("fold_selection", bool_value=True)
                start = time.monotonic()
                visitor.click("run_search")
                if self.cuts:
                    analyst.lose_connection("during a selection", forgotten=False)
                while visitor.polled:
                    time.sleep(visitor.poll_seconds)
                    visitor.poll()
                log.changes["selection"].append(time.monotonic() - start)
                visitor.click("discard")


def processes_of(server: Server) -> list[psutil.Process]:
    first = psutil.Process(server.process.pid)
    return [first, *first.children(recursive=True)]


def gather(room: Room, *, visitors: int, seconds: float) -> tuple[Log, Log, Log, float]:
    """The logs of the room filling, of the full room and of the selector, and the server's peak memory in GB."""
    *ordinary, industrial = room.cpue
    logs, selector, peak = (Log(), Log()), Log(), 0
    full = time.monotonic() + ARRIVAL
    with ThreadPoolExecutor(visitors + 1) as pool:
        people = [
            pool.submit(room.take_part, ordinary[seed % 2], seed, logs, full, full + seconds)
            for seed in range(1, visitors + 1)
        ]
        people.append(pool.submit(room.keep_selecting, industrial, selector, full + seconds))
        while not all(person.done() for person in people):
            peak = max(peak, sum(process.memory_info().rss for process in processes_of(room.server)))
            time.sleep(0.1)
    return *logs, selector, peak / 1e9


def against(value: float, target: float, unit: str = "s") -> str:
    return f"{value:.2f} {unit} (target {target:g} {unit}{'' if value < target else ', MISSED'})"


def by_page(log: Log, measure: Callable[[list[float]], float]) -> str:
    return ", ".join(f"{page} {measure(times):.2f} s" for page, times in log.changes.items())


def percentile_95(times: list[float]) -> float:
    return float(np.percentile(times, 95)) if times else float("inf")


def median(times: list[float]) -> float:
    return float(np.median(times))


def report_lone_visitor(study: Path, cpue: dict[str, Floats]) -> list[str]:
    """Print a lone visitor's times, and return their errors."""
    with TemporaryDirectory() as home:
        start = time.perf_counter()
        with Server(home, "--share") as server, arriving(server) as visitor:
            visitor.go("")
            print("From command to first page:", against(time.perf_counter() - start, START_TARGET))
    errors = visitor.errors
    survey, _, industrial = cpue
    with TemporaryDirectory() as home, Server(home, "--share", "--study", study) as server:
        for series, target in ((survey, SURVEY_TARGET), (industrial, INDUSTRIAL_TARGET)):
            log = Room(server, cpue).work_alone(series)
            slowest = max(map(median, log.changes.values()), default=float("inf"))
            print(f"Alone, a change on {series}: {against(slowest, target)}; medians: {by_page(log, median)}")
            errors += log.errors
    return errors


def report_drafts(study: Path, cpue: dict[str, Floats], code: Path, *, visitors: int, own: bool) -> int:
    """Print the times of a room that asks for drafts, and return the exit code."""
    log = Log()
    with TemporaryDirectory() as home, Server(home, "--share", "--study", study, cwd=code) as server:
        with ThreadPoolExecutor(visitors) as pool:
            list(pool.map(partial(Room(server, cpue).ask_for_draft, log=log, own=own), range(visitors)))
        errors = log.errors + tracebacks(server)
    response = percentile_95(log.all_changes + log.others)
    print(f"Drafts: {len(log.drafts)}, the longest wait {max(log.drafts, default=0):.1f} s")
    print(*dict.fromkeys(errors), f"Errors: {len(errors)}", sep="\n")
    print(f"The first page, at the 95th percentile: {percentile_95(log.arrivals):.2f} s")
    print("95th-percentile response:", against(response, RESPONSE_TARGET))
    return int(bool(errors) or response >= RESPONSE_TARGET)


def report_cost(study: Path, cpue: dict[str, Floats], code: Path, *, visitors: int, seconds: float) -> int:
    """Print what a change costs the server once the room is full, and return the exit code."""
    filling, log = Log(), Log()
    with TemporaryDirectory() as home, Server(home, "--share", "--study", study, cwd=code) as server:
        wait_until_idle(server)
        room, full = Room(server, cpue), time.monotonic() + 2 * ARRIVAL  # by when all have made a first change
        with ThreadPoolExecutor(visitors) as pool:
            for seed in range(1, visitors + 1):
                pool.submit(room.take_part, list(cpue)[seed % 2], seed, (filling, log), full, full + seconds)
            time.sleep(full - time.monotonic())
            before = cpu_seconds(server)
        spent, errors = cpu_seconds(server) - before, filling.errors + log.errors + tracebacks(server)
    count = len(log.all_changes)
    print(*dict.fromkeys(errors), f"Errors: {len(errors)}", sep="\n")
    print(f"Server CPU time for one change: {spent / max(count, 1):.3f} s, over {count} changes")
    print(f"95th-percentile response: {percentile_95(log.all_changes + log.others):.2f} s")
    return int(bool(errors))


def cpu_seconds(server: Server) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes_of(server))


def wait_until_idle(server: Server) -> None:
    """Until the server has loaded its libraries and computed the trainer's study."""
    before = -1.0
    while (now := cpu_seconds(server)) - before > 0.05:
        before = now
        time.sleep(2)


def tracebacks(server: Server) -> list[str]:
    return re.findall(r"^Traceback.*\n(?: .*\n)+.*", server.log, flags=re.MULTILINE)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("study", nargs="?", type=Path, default=GUINEA)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--no-cuts", action="store_true")
    parser.add_argument("--drafts", choices=("same", "own"))
    parser.add_argument("--cost", action="store_true")
    parser.add_argument("--beside", type=Path, nargs="+", default=[], metavar="CHECKOUT")
    asked = parser.parse_args()
    if hasattr(psutil.Process, "cpu_affinity"):  # the server inherits these two cores, and shares them with us
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:2])
    study = asked.study.resolve()
    analysis = open_study(study)
    every = {name: analysis.records(name).cpue for name in list(analysis.study.series)[:3]}
    cpue = {name: values[values > 0] for name, values in every.items()}
    if asked.drafts or asked.cost:
        for code in (*asked.beside, ROOT):
            print(f"\n{code}", flush=True)
            if asked.drafts:
                failed = report_drafts(study, cpue, code, visitors=asked.visitors, own=asked.drafts == "own")
            else:
                failed = report_cost(study, cpue, code, visitors=asked.visitors, seconds=asked.seconds)
        return failed
    errors = report_lone_visitor(study, cpue)

    with TemporaryDirectory() as home, Server(home, "--share", "--study", study) as server:
        room = Room(server, cpue, cuts=not asked.no_cuts)
        filling, log, selector, memory = gather(room, visitors=asked.visitors, seconds=asked.seconds)
        busy = cpu_seconds(server)
        errors += [*filling.errors, *log.errors, *selector.errors]
        errors += tracebacks(server)
    searches = selector.changes["selection"]
    if not searches:
        errors.append("no selection finished")
    arrivals = percentile_95(filling.all_changes + filling.others)
    response = max(percentile_95(log.all_changes), percentile_95(log.all_changes + log.others))
    print(f"While the room filled, the 95th-percentile response was {arrivals:.2f} s")
    print(f"Then {asked.visitors} visitors made {len(log.all_changes)} changes and {len(log.others)} other requests")
    print(f"Selections: {len(searches)}, the longest {max(searches, default=0):.1f} s. Server CPU time: {busy:.0f} s")
    cuts = filling.cuts + log.cuts + selector.cuts
    print(f"Connections cut: {cuts.total()}", *(f"{count} {moment}" for moment, count in cuts.items()), sep="; ")
    print(f"Changes that a cut left unmade, with a warning: {filling.made_again + log.made_again}")
    print("95th percentile of a change, by page:", by_page(log, percentile_95))
    print(*dict.fromkeys(errors), f"Errors: {len(errors)}", sep="\n")
    print("95th-percentile response:", against(response, RESPONSE_TARGET))
    print("Peak server memory:", against(memory, MEMORY_TARGET, "GB"))
    return int(bool(errors) or response >= RESPONSE_TARGET or memory >= MEMORY_TARGET)


if __name__ == "__main__":
    sys.exit(main())
