"""Running a slice of the plan."""

import json
import os
import signal
import sys
import time
from typing import Any, Dict, Iterator, List, Optional, Set, Tuple

from .files import CREATE, make_folder, read_file
from .plan import Run
from .processes import descendants
from .results import METRICS, RESULT_BYTES, machine, publish, split, toml_lines
from .signals import send, signal_name
from .site import Site
from .spawning import explain_start_failure, inherited_environment, spawn

TICK_SECONDS = 0.1
HEARTBEAT_SECONDS = 10
# How long a program has between SIGTERM and SIGKILL.
GRACE_SECONDS = 2
SUSPENSION_SECONDS = 1
JOURNAL_LINES_AT_ONCE = 100


class Pool:
    """Runs a slice of the plan, so many at a time, each child after its parent."""

    def __init__(self, site: Site, header: Dict[str, Any], runs: Iterator[Run]) -> None:
        self.folder, self.header, self.unread = site.folder, header, runs
        self.site = site
        self.commands = [[word.encode() for word in command] for command in header["programs"]]
        self.environment = inherited_environment()
        self.machine = toml_lines(machine())
        self.journal = site.open_journal()
        self.unlogged_ends: List[str] = []
        self.unlogged_starts: Set[int] = set()
        self.running: Dict[int, Run] = {}
        self.ended: List[Run] = []
        self.ready: List[Run] = []
        # For each run that is read but not yet recorded, the children that wait for it.
        self.children: Dict[str, List[Run]] = {}
        self.cancelled: List[range] = []
        self.cancel_stamp: Optional[Tuple[int, int]] = None
        self.next_cancel_poll = self.next_heartbeat = 0.0
        self.terminated = self.ticking = False
        self.continued_at = -float("inf")
        # The last two ticks. A long gap between them, and then SIGCONT, is a suspension.
        self.ticks = (time.monotonic(),) * 2
        self.exit_code = 0

    def run(self) -> int:
        signal.signal(signal.SIGTERM, self.on_terminate)
        signal.signal(signal.SIGCONT, self.on_continue)
        signal.signal(signal.SIGALRM, self.on_tick)
        signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        try:
            while True:
                self.fill()
                self.write_journal()
                if self.ended:
                    self.record(self.ended.pop(0))
                    self.reap(os.WNOHANG)
                elif self.running:
                    self.reap(0)
                else:
                    return 128 + signal.SIGTERM if self.terminated else self.exit_code
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            # After a fault such as a full disk, nobody would be left to record or cancel these.
            for pids in self.process_trees(list(self.running.values())).values():
                send(pids, signal.SIGKILL)

    def fill(self) -> None:
        """Starts runs while there is room. A free processor comes before the paperwork, mostly."""
        threads = self.header["threads"]
        while len(self.running) < threads and len(self.ended) < threads and not self.terminated:
            run = self.next_run()
            if run is None:
                return
            if not self.start(run):
                self.release_children(run)
            self.reap(os.WNOHANG)

    def next_run(self) -> Optional[Run]:
        if self.ready:
            return self.ready.pop()
        for run in self.unread:
            self.children[run.place] = []
            if run.parent_place not in self.children:
                return run
            self.children[run.parent_place].append(run)
        return None

    def release_children(self, run: Run) -> None:
        self.ready.extend(reversed(self.children.pop(run.place)))

    def start(self, run: Run) -> bool:
        """Returns False for a run that is not ours to start."""
        self.read_cancellations()
        if self.is_cancelled(run) or not self.parent_succeeded(run):
            return False
        # A requeued task starts its unfinished runs afresh, and keeps the results that it has.
        if self.site.managed and self.result_of(run.place):
            return False
        if run.work_place is not None:
            run.shared_result = self.result_of(run.work_place)
        folder = self.path("output", run.place)
        make_folder(folder)
        try:
            flags = CREATE | self.site.stdout_flags
            stdout = os.open(folder + b"/stdout", flags, 0o666)
        except FileExistsError:
            return False
        stderr = os.open(folder + b"/stderr", CREATE, 0o666)
        self.unlogged_starts.add(run.id)
        self.write_journal()
        self.environment[b"TRELLIS_RUN"] = self.marker(run)
        self.environment[b"TRELLIS_REPEAT"] = b"%d" % run.repeat
        try:
            self.spawn(run, stdout, stderr)
        except (OSError, ValueError) as error:
            run.exit_code = 127 if isinstance(error, FileNotFoundError) else 126
            run.notes["error"] = explain_start_failure(error, self.commands[run.program][0])
            os.write(stderr, run.notes["error"].encode() + b"\n")
            self.ended.append(run)
        finally:
            os.close(stdout)
            os.close(stderr)
        return True

    def spawn(self, run: Run, stdout: int, stderr: int) -> None:
        command = self.commands[run.program] + [word.encode() for word in run.arguments]
        folder = self.path("output", run.work_place or run.place)
        os.chdir(folder)
        self.environment[b"PWD"] = folder
        stdin = os.open((run.stdin or os.devnull).encode(), os.O_RDONLY)
        try:
            run.started = time.monotonic()
            run.pid = spawn(command, self.environment, (stdin, stdout, stderr), self.site.own_group)
            self.running[run.pid] = run
        finally:
            os.close(stdin)

    def reap(self, flags: int) -> None:
        while self.running:
            pid, status, usage = os.wait4(-1, flags)
            now = time.monotonic()
            if pid == 0:
                return
            run = self.running.pop(pid, None)
            if run is None:
                continue
            run.wall = now - run.started
            peak = usage.ru_maxrss // 1024 if sys.platform == "darwin" else usage.ru_maxrss
            run.usage = (usage.ru_utime, usage.ru_stime, peak) + tuple(usage)[3:]
            run.exit_code = os.WEXITSTATUS(status)
            if os.WIFSIGNALED(status):
                run.exit_code = 128 + os.WTERMSIG(status)
                run.notes["signal"] = signal_name(os.WTERMSIG(status))
            self.ended.append(run)
            flags = os.WNOHANG

    def record(self, run: Run) -> None:
        if run.doomed:
            send(run.doomed | self.process_trees([run])[run.pid], signal.SIGKILL)
        if run.work_place and run.shared_result not in (b"", self.result_of(run.work_place)):
            publish(self.metrics_path(run.work_place), run.shared_result.decode())
        if not self.was_interrupted(run):
            self.write_result(run)
            if not run.succeeded():
                self.exit_code = run.exit_code or 1
        self.release_children(run)

    def was_interrupted(self, run: Run) -> bool:
        """Whether the run ended because we are being ended. Then it has no result: it may be requeued."""
        if "stopped" in run.notes:
            return False
        # Slurm sends SIGCONT to every process and then SIGTERM, which may reach the program first.
        suspect = run.exit_code == 128 + signal.SIGTERM or time.monotonic() - self.continued_at < 1
        deadline = time.monotonic() + 1
        while self.site.managed and suspect and not self.terminated and time.monotonic() < deadline:
            signal.pause()
        return self.terminated and (self.site.managed or bool(run.doomed) or not run.succeeded())

    def write_result(self, run: Run) -> None:
        user, system = run.usage[:2]
        numbers = (run.exit_code,) + split(run.wall) + run.usage[2:] + split(user) + split(system)
        text = METRICS % numbers + self.machine + toml_lines(run.notes)
        if self.header["metrics"] != self.header["output"]:
            make_folder(self.path("metrics", run.place))
        publish(self.metrics_path(run.place), text)
        notes = json.dumps(run.notes) if run.notes else "{}"
        figures = ("%.6f,%.6f,%.6f" + ",%d" * 14) % ((run.wall,) + run.usage)
        self.unlogged_starts.discard(run.id)
        self.unlogged_ends.append(f"[{run.id},{run.exit_code},{notes},[{figures}]]\n")

    def parent_succeeded(self, run: Run) -> bool:
        if run.parent_place is None:
            return True
        text = self.result_of(run.parent_place)
        return b"\nexit_code = 0\n" in text and b"\nstopped = " not in text

    def result_of(self, place: str) -> bytes:
        text = read_file(self.metrics_path(place), RESULT_BYTES)
        return text if text.startswith(b'type = "Done"\n') else b""

    def on_tick(self, *_: object) -> None:
        # Handlers can interrupt one another, and a tick may outlast its period.
        if self.ticking:
            return
        self.ticking = True
        try:
            now = time.monotonic()
            self.ticks = (self.ticks[1], now)
            if not self.site.managed or now - self.ticks[0] < SUSPENSION_SECONDS:
                self.tick(now)
        finally:
            self.ticking = False

    def tick(self, now: float) -> None:
        if now >= self.next_heartbeat:
            self.next_heartbeat = now + HEARTBEAT_SECONDS
            self.site.beat()
        if now >= self.next_cancel_poll and self.site.cancel_poll_seconds is not None:
            self.next_cancel_poll = now + self.site.cancel_poll_seconds
            self.read_cancellations()
        runs = list(self.running.values())
        for run in runs:
            if not run.notes and self.is_cancelled(run):
                run.notes["stopped"] = "cancelled"
            elif not run.notes and self.is_overdue(run, now):
                run.notes["stopped"] = "timeout"
        self.stop([run for run in runs if not run.doomed and (run.notes or self.terminated)], now)
        for run in runs:
            if run.kill_at is not None and now >= run.kill_at:
                send({run.pid}, signal.SIGKILL)

    def is_overdue(self, run: Run, now: float) -> bool:
        if run.time_limit is None or now - run.started < run.time_limit:
            return False
        run.time_limit = self.site.extended(run.time_limit)
        return now - run.started >= run.time_limit

    def stop(self, runs: List[Run], now: float) -> None:
        trees = self.process_trees(runs)
        for run in runs:
            run.doomed = trees[run.pid] | {run.pid}
            send(run.doomed, signal.SIGTERM)
            # A job that Slurm is ending has as long as Slurm gives it.
            if run.notes or not self.site.managed:
                run.kill_at = now + GRACE_SECONDS

    def process_trees(self, runs: List[Run]) -> Dict[int, Set[int]]:
        """Each run's processes, by its pid. A negative number stands for a process group."""
        trees = descendants({b"TRELLIS_RUN=" + self.marker(run): run.pid for run in runs})
        return {pid: tree | {-pid} if self.site.own_group else tree for pid, tree in trees.items()}

    def on_terminate(self, *_: object) -> None:
        self.terminated = True

    def on_continue(self, *_: object) -> None:
        self.continued_at = now = time.monotonic()
        # As for Slurm, time spent suspended does not count.
        if self.site.managed and now - self.ticks[0] >= SUSPENSION_SECONDS:
            for run in self.running.values():
                run.started = min(now, run.started + now - self.ticks[0])
        self.ticks = (now, now)

    def read_cancellations(self) -> None:
        path = self.folder + "/cancel"
        if not os.access(path, os.F_OK):
            return
        found = os.stat(path)
        if (found.st_mtime_ns, found.st_size) != self.cancel_stamp:
            ranges = json.loads(read_file(os.fsencode(path)).decode() or "[]")
            self.cancelled = [range(first, last + 1, step) for first, last, step in ranges]
            self.cancel_stamp = (found.st_mtime_ns, found.st_size)

    def is_cancelled(self, run: Run) -> bool:
        return any(run.id in ids for ids in self.cancelled)

    def marker(self, run: Run) -> bytes:
        return f"{self.header['tag']}/{run.id}".encode()

    def path(self, root: str, place: str) -> bytes:
        return f"{self.header[root]}/{place}".encode()

    def metrics_path(self, place: str) -> bytes:
        return self.path("metrics", place) + b"/metrics"

    def write_journal(self) -> None:
        """A start waits for the end that made room for it, or a reader would count one run too many."""
        lines = self.unlogged_ends
        if not self.ended:
            lines += [f"[{run_id}]\n" for run_id in self.unlogged_starts]
            self.unlogged_starts.clear()
        elif len(lines) < JOURNAL_LINES_AT_ONCE:
            return
        if lines and self.journal is not None:
            os.write(self.journal, "".join(lines).encode())
        lines.clear()
