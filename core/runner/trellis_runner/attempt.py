"""One start of a program, watched until nothing of it is left."""

import os
import signal
import time
from typing import List, Optional, Set

from .measuring import MEMORY_FLOOR, PARTIAL, Meter
from .orders import Orders
from .plan import Run
from .processes import HAS_PROC, Process, descendants, listeners
from .results import Result
from .signals import TERM, Listener, send, signal_name
from .site import Site

NEVER = float("inf")
FIRST_TICK_SECONDS = 0.02
TICK_SECONDS = 0.1
# Sampling may take at most one part in so many of a processor.
SAMPLING_SHARE = 30 if HAS_PROC else 500
SUSPENSION_SECONDS = 1
# What a program leaves behind may only be finishing its output, as `tee` does.
LINGER_SECONDS = 0.1
# A process that outlives SIGKILL by this long is stuck in the kernel, or not ours to kill.
ABANDON_SECONDS = 10
# What a task needs, before its own end, to ask for a requeue.
REQUEUE_SECONDS = 5


class Watcher:
    """What a worker's attempts have in common."""

    def __init__(self, site: Site, listener: Listener, orders: Orders, adopts_orphans: bool) -> None:
        self.site, self.listener, self.orders, self.adopts_orphans = site, listener, orders, adopts_orphans
        self.abandoned: Set[int] = set()


class Attempt:
    def __init__(self, watcher: Watcher, run: Run) -> None:
        self.watcher, self.run = watcher, run
        self.meter = Meter(watcher.site.cgroup)
        self.pid = 0
        self.status: Optional[int] = None
        self.stopped: Optional[str] = None
        self.was_warned = self.was_asked_to_end = False
        # All these are in seconds from the start.
        self.limit = run.time_limit or NEVER
        self.warn_at = self.term_at = self.kill_at = NEVER
        self.sample_at = 0.0
        self.cancel_poll_at = watcher.site.cancel_poll_seconds
        if run.program.checkpoint:
            self.plan_checkpoint(0)
        self.started = time.monotonic()

    def watch(self, pid: int) -> Result:
        self.pid = pid
        listener = self.watcher.listener
        seen, tick_at = self.started, FIRST_TICK_SECONDS
        while True:
            listener.wait(max(0, self.started + tick_at - time.monotonic()))
            now = time.monotonic()
            # As for Slurm, time spent suspended does not count.
            if now - seen >= SUSPENSION_SECONDS and listener.continued_at > seen and listener.shares_fate:
                self.started += now - seen
            seen, age = now, now - self.started
            if self.reap(age):
                return self.result()
            if age >= tick_at:
                self.tick(age)
                tick_at = min(age + min(age, TICK_SECONDS), self.limit if self.limit > age else NEVER)

    def reap(self, age: float) -> bool:
        """Returns whether all has ended."""
        while True:
            try:
                pid, status, usage = os.wait4(-1, os.WNOHANG)
            except ChildProcessError:
                return self.watcher.adopts_orphans or not self.strays_remain()
            if pid == 0:
                return self.status is not None and bool(self.watcher.abandoned) and not self.family()
            self.meter.reaped(usage, pid == self.pid)
            if pid == self.pid:
                self.status, self.meter.figures.wall = status, age
                self.term_at = age + LINGER_SECONDS

    def strays_remain(self) -> bool:
        """Where orphans go to init, their use is lost, and only the process group finds them."""
        try:
            os.killpg(self.pid, 0)
        except OSError:
            return False
        self.meter.figures.mark_partial(PARTIAL)
        return bool(self.family())

    def family(self) -> List[Process]:
        found = descendants(None if self.watcher.adopts_orphans else self.pid)
        return [
            process
            for process in found
            if not process.is_dead() and process.pid not in self.watcher.abandoned
        ]

    def tick(self, age: float) -> None:
        listener = self.watcher.listener
        if age >= self.sample_at:
            before = time.process_time()
            self.meter.sample(self.family())
            self.sample_at = age + (time.process_time() - before) * SAMPLING_SHARE
        for number in listener.owed(self.started + age):
            if number != TERM:
                self.pass_on(number)
            elif not self.was_asked_to_end:
                # A job that Slurm is ending has as long as Slurm gives it.
                self.ask_to_end(NEVER if listener.shares_fate else age + self.run.program.grace)
        if listener.is_orphaned():
            self.kill_at = min(self.kill_at, age)
        elif self.status is None and self.stopped is None and not listener.is_terminated():
            self.check_limits(age)
        if (
            age >= self.term_at
            and not self.was_asked_to_end
            and not (listener.got_term and listener.shares_fate)
        ):
            self.ask_to_end(age + self.run.program.grace)
        if age >= self.kill_at:
            pids = [process.pid for process in self.family()]
            send(pids, signal.SIGKILL)
            if age >= self.kill_at + ABANDON_SECONDS:
                self.watcher.abandoned.update(pid for pid in pids if pid != self.pid)

    def check_limits(self, age: float) -> None:
        run, site = self.run, self.watcher.site
        if age >= min(self.limit, self.warn_at) and run.time_limit:
            limit = site.extended(run.time_limit, run.program.grace)
            if limit > run.time_limit:
                self.limit = run.time_limit = limit
                if run.program.checkpoint and not self.was_warned:
                    self.plan_checkpoint(age)
        if age >= self.warn_at and run.program.checkpoint:
            self.warn_at, self.was_warned = NEVER, True
            self.pass_on(getattr(signal, "SIG" + run.program.checkpoint["signal"]))
        if age >= self.cancel_poll_at:
            self.cancel_poll_at = age + site.cancel_poll_seconds
            self.stopped = "cancelled" if self.watcher.orders.cancelled.has(run.id) else None
        if self.stopped is None and age >= self.limit:
            self.stopped = "timeout"
        if self.stopped:
            self.term_at = age
        elif self.meter.sampled_kb > run.extras.get("memoryKb", NEVER):
            self.stopped, self.kill_at = "out-of-memory", age

    def plan_checkpoint(self, age: float) -> None:
        """The job may end before the run's limit, by the time that went to set-up or to other runs."""
        program = self.run.program
        job_ends = age + self.watcher.site.seconds_left()
        end = min(self.run.time_limit or NEVER, job_ends)
        before = (program.checkpoint or {})["beforeSeconds"]
        self.warn_at = end - before if end > before else end / 2
        self.limit = min(end, max(job_ends - program.grace - REQUEUE_SECONDS, (self.warn_at + end) / 2))

    def pass_on(self, number: int) -> None:
        chosen = listeners(self.family(), number, self.pid if self.run.program.in_shell else None)
        send(chosen or ([self.pid] if self.status is None else []), number)

    def ask_to_end(self, kill_at: float) -> None:
        self.was_asked_to_end = True
        self.kill_at = min(self.kill_at, kill_at)
        send([process.pid for process in self.family()], TERM)

    def kill(self) -> None:
        send([process.pid for process in self.family()], signal.SIGKILL)

    def result(self) -> Result:
        status, figures, codes = self.status or 0, self.meter.finish(), self.run.program.success_codes
        result = Result(os.WEXITSTATUS(status), figures)
        if os.WIFSIGNALED(status):
            result.exit_code = 128 + os.WTERMSIG(status)
            result.notes["signal"] = signal_name(os.WTERMSIG(status))
        elif (result.exit_code in codes) != (result.exit_code == 0):
            result.notes["success"] = result.exit_code in codes
        # A peak can fall between two samples.
        if figures.peak_kb > self.run.extras.get("memoryKb", NEVER) and not figures.bounds & MEMORY_FLOOR:
            self.stopped = self.stopped or "out-of-memory"
        if self.stopped:
            result.notes["stopped"] = self.stopped
        return result
