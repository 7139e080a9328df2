"""The journal that an array's tasks share, which tells Trellis where to look and a task where to help.

Appending from several machines can lose a line, so it only gives hints. Claims decide who does a run.
"""

import os
from collections import Counter
from typing import Dict, Iterator, Set, Tuple

from .files import APPEND, write_file
from .plan import Plan, Run


class Journal:
    def __init__(self, plan: Plan, task: int) -> None:
        self.plan, self.task = plan, task
        self.path = plan.folder + b"/journal"
        self.offset = 0
        # The runs that need nobody any more, and how many of those each task has.
        self.dealt_with: Set[int] = set()
        self.counts: Dict[int, int] = Counter()
        self.last = -1

    def ended(self, run: Run, home: int) -> None:
        self.last = run.id
        write_file(self.path, f"ended {run.id} {home}\n", APPEND)

    def skip(self, run: Run) -> None:
        """Its holder will tell of it."""
        self.last = run.id

    def passed(self, run: Run, home: int) -> None:
        """Notes a run that was not wanted, unless it has just been told of."""
        if run.id != self.last:
            write_file(self.path, f"passed {run.id} {home}\n", APPEND)

    def leave(self) -> None:
        write_file(self.path, f"left {self.task}\n", APPEND)

    def spare_runs(self) -> Iterator[Tuple[int, Run]]:
        """Other tasks' runs, with their task: first of those furthest behind, and from the far end."""
        self.read_on()
        tasks = self.plan.header["tasks"]
        others = [(self.task - distance) % tasks for distance in range(1, tasks)]
        for home in sorted(others, key=lambda task: self.counts[task]):
            if self.counts[home] >= self.plan.header["job"]["runsPerTask"]:
                continue
            for run in reversed(self.plan.runs(home)):
                if run.id not in self.dealt_with:
                    yield home, run
                    self.read_on()

    def is_complete(self) -> bool:
        self.read_on()
        runs: int = self.plan.header["job"]["runs"]
        return len(self.dealt_with) == runs

    def read_on(self) -> None:
        if not os.path.exists(self.path):
            return
        with open(self.path, "rb") as file:
            file.seek(self.offset)
            text = file.read()
        text = text[: text.rfind(b"\n") + 1]
        self.offset += len(text)
        for words in map(bytes.split, text.splitlines()):
            if len(words) == 3 and (words[1] + words[2]).isdigit() and int(words[1]) not in self.dealt_with:
                self.dealt_with.add(int(words[1]))
                self.counts[int(words[2])] += 1
