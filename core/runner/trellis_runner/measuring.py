"""What a run's whole process tree uses."""

import os
import resource
import sys
from typing import Any, List, Optional, Tuple

from .cgroup import Cgroup
from .files import read_file
from .processes import HAS_PROC, Process

# The last of a journal's figures has these bits.
CPU_PARTIAL, MEMORY_PARTIAL, MEMORY_FLOOR = 1, 2, 4
PARTIAL = CPU_PARTIAL | MEMORY_PARTIAL

# These have their work done by a daemon, or on another machine.
DELEGATORS = {b"docker", b"ssh", b"systemd-run"}
RSS_UNITS_A_KB = 1024 if sys.platform == "darwin" else 1
PAGE_KB = resource.getpagesize() // 1024
CLOCK_TICKS = os.sysconf("SC_CLK_TCK")
# The kernel's count of a process's pages lags by some.
FLOOR_SLACK_KB = 512


class Figures:
    def __init__(self) -> None:
        self.wall = self.cpu = 0.0
        # `struct rusage` of the program itself, as Gourd has it.
        self.usage: Tuple[Any, ...] = (0,) * 16
        self.peak_kb = self.bounds = 0

    def as_tuple(self) -> Tuple[Any, ...]:
        """In the order of a journal's figures."""
        return (self.wall,) + self.usage + (self.cpu, self.peak_kb, self.bounds)

    def add(self, earlier: Any) -> None:
        """Takes in the `as_tuple` of an earlier start of the same run."""
        wall, *usage, cpu, peak_kb, bounds = earlier
        self.wall += wall
        self.cpu += cpu
        pairs = enumerate(zip(self.usage, usage))
        self.usage = tuple(max(pair) if index == 2 else sum(pair) for index, pair in pairs)
        self.peak_kb = max(self.peak_kb, peak_kb)
        is_floor = self.bounds & bounds & MEMORY_FLOOR
        self.bounds = (self.bounds | bounds) & PARTIAL | is_floor

    def mark_partial(self, bounds: int) -> None:
        self.bounds |= bounds
        if bounds & MEMORY_PARTIAL:
            self.bounds &= ~MEMORY_FLOOR


class Meter:
    """Every process of the tree is waited for in the end, which gives its CPU time. Memory is sampled."""

    def __init__(self, cgroup: Optional[Cgroup]) -> None:
        self.figures = Figures()
        self.cgroup = cgroup
        self.sampled_cpu = 0.0
        self.sampled_kb = 0
        self.saw_srun = False
        if cgroup:
            cgroup.begin()

    def reaped(self, usage: Any, is_program: bool) -> None:
        figures, peak_kb = self.figures, usage[2] // RSS_UNITS_A_KB
        figures.cpu += usage[0] + usage[1]
        figures.peak_kb = max(figures.peak_kb, peak_kb)
        if is_program:
            figures.usage = (usage[0], usage[1], peak_kb) + usage[3:]

    def sample(self, family: List[Process]) -> None:
        if not HAS_PROC:
            self.figures.mark_partial(PARTIAL if len(family) > 1 else 0)
            return
        names = {process.name for process in family}
        self.saw_srun |= b"srun" in names
        if names & DELEGATORS:
            self.figures.mark_partial(PARTIAL)
        # A parent that ignores SIGCHLD leaves no account of its children, so their time is sampled too.
        ticks = sum(int(field) for process in family for field in process.fields[11:15])
        self.sampled_cpu = max(self.sampled_cpu, ticks / CLOCK_TICKS)
        held_kb = self.cgroup.memory_kb() if self.cgroup else None
        self.sampled_kb = max(self.sampled_kb, self.memory_of(family) if held_kb is None else held_kb)

    def memory_of(self, family: List[Process]) -> int:
        sizes = {process.pid: process.fields[20:22] for process in family}
        # Between vfork and exec a child has its parent's very memory.
        own = [process for process in family if sizes[process.pid] != sizes.get(process.parent)]
        resident = [int(process.fields[21]) * PAGE_KB for process in own]
        if len(own) == 1 or sum(resident) <= self.sampled_kb:
            return sum(resident)
        return sum(proportional_kb(process.pid, size) for process, size in zip(own, resident))

    def finish(self) -> Figures:
        figures = self.figures
        figures.cpu = max(figures.cpu, self.sampled_cpu, self.cgroup.cpu_seconds() if self.cgroup else 0)
        figures.peak_kb = max(figures.peak_kb, self.sampled_kb)
        floor_kb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss + FLOOR_SLACK_KB
        if HAS_PROC and figures.peak_kb <= floor_kb and not figures.bounds & MEMORY_PARTIAL:
            figures.bounds |= MEMORY_FLOOR
        return figures


def proportional_kb(pid: int, resident_kb: int) -> int:
    """Counts a shared page once among those who share it. The kernel has to walk all pages for that."""
    text = read_file(b"/proc/%d/smaps_rollup" % pid) or read_file(b"/proc/%d/smaps" % pid)
    if not text:
        # Either it has ended, or it is setuid and closed to us.
        return resident_kb if read_file(b"/proc/%d/statm" % pid).split()[1:2] not in ([], [b"0"]) else 0
    return sum(int(part.split(None, 1)[0]) for part in text.split(b"\nPss:")[1:])
