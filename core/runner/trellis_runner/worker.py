"""A worker does one run at a time, so every process under it is that run's."""

import errno
import os
import resource
import signal
import time
from typing import TYPE_CHECKING, Dict, List, Optional, Tuple

from .attempt import Attempt, Watcher
from .changes import changed_files
from .files import APPEND, CREATE, make_folder, write_all
from .measuring import PARTIAL, Figures
from .orders import Orders
from .plan import Run
from .processes import adopt_orphans
from .results import Result, machine, publish, read_result, state_of, toml_lines
from .signals import Listener
from .site import History, Site
from .spawning import explain_start_failure, locate, spawn

if TYPE_CHECKING:
    from .project import Stage

# As from timeout(1), so that a view of jobs can tell.
TIMED_OUT = 124


class Worker:
    def __init__(self, site: Site) -> None:
        self.site, self.plan = site, site.plan
        self.listener = Listener(site.mailbox, site.shares_fate)
        self.orders = Orders(self.plan)
        self.watcher = Watcher(site, self.listener, self.orders, adopt_orphans())
        self.signature = toml_lines({**machine(), **site.notes})
        self.stage: Optional[Stage] = None
        self.nothing = os.open(os.devnull, os.O_RDONLY)
        self.exit_code = 0

    def work(self) -> int:
        """Returns the exit status of the last run that failed."""
        mailbox = self.site.mailbox
        try:
            for run in self.site.runs(self.listener):
                if self.listener.is_orphaned() or self.orders.too_many_failed():
                    mailbox.halt()
                if not mailbox.is_halted() and self.may_start(run):
                    self.perform(run)
                if mailbox.is_halted():
                    break
        finally:
            if self.stage:
                self.stage.close()
        self.site.retire(self.listener)
        return self.exit_code

    def may_start(self, run: Run) -> bool:
        if run.parent_place and state_of(read_result(self.plan.result_path(run.parent_place))) != "succeeded":
            return False
        if run.program.after:
            from .after import Earlier

            earlier, mailbox = Earlier(self.plan, run), self.site.mailbox
            if not earlier.await_other_pools(lambda: self.orders.allow(run) and not mailbox.is_halted()):
                return False
            earlier.write_table()
        return self.orders.allow(run)

    def perform(self, run: Run) -> None:
        history = self.site.take(run)
        if history is None:
            return
        folder = self.plan.output_folder(run.place)
        make_folder(folder)
        flags = APPEND if history.figures else CREATE
        try:
            # Making this file is what starts a run, so of two runners only one can.
            stdout = os.open(folder + b"/stdout", flags if history.figures else flags | os.O_EXCL, 0o666)
        except FileExistsError:
            self.site.ended(run, None)
            return
        stderr = os.open(folder + b"/stderr", flags, 0o666)
        # A program in its pipeline's folder might overwrite the result that stands there.
        shared = run.work_place and self.plan.result_path(run.work_place)
        shared_result = read_result(shared) if shared else b""
        try:
            result = self.attempt_until_done(run, history, stdout, stderr)
        finally:
            os.close(stdout)
            os.close(stderr)
        if shared and shared_result not in (b"", read_result(shared)):
            publish(shared, shared_result.decode())
        if result:
            self.record(run, result, history)

    def attempt_until_done(self, run: Run, history: History, stdout: int, stderr: int) -> Optional[Result]:
        """None if the runner is being ended. Then the run has no result, since it may be requeued."""
        checkpoint = run.program.checkpoint
        while True:
            self.site.began(run)
            result, was_warned = self.attempt(run, stdout, stderr)
            if self.was_interrupted(result):
                self.site.paused(run, result.figures, False)
                self.site.mailbox.halt()
                return None
            goes_on = (
                was_warned and not result.succeeded() and result.notes.get("stopped") in (None, "timeout")
            )
            if not goes_on or not checkpoint:
                return result
            result.notes["stopped"] = "timeout"
            if history.checkpoints >= checkpoint["restarts"]:
                return result
            self.site.paused(run, result.figures, True)
            obstacle = self.site.make_time_for(run, self.listener)
            if self.listener.is_terminated():
                return None
            if obstacle:
                result.notes["error"] = obstacle
                return result
            history.figures.append(result.figures.as_tuple())
            history.checkpoints += 1

    def attempt(self, run: Run, stdout: int, stderr: int) -> Tuple[Result, bool]:
        """The result, and whether the program was told to make a checkpoint."""
        program = run.program
        if program.setup_failure:
            write_all(stderr, program.setup_failure[1])
            return refusal(1, program.setup_failure[0], stderr), False
        folder = program.workdir or self.plan.output_folder(run.work_place or run.place)
        command = program.words + [word.encode() for word in run.arguments]
        changed = changed_files(program)
        stage = self.stage_of() if (program.project or program.links) and not program.workdir else None
        path = command[0] if command else b""
        try:
            try:
                if stage:
                    stage.appear(run, folder)
                os.chdir(folder)
                environment = self.environment_of(run, folder)
                path = locate(path, environment)
                attempt, pid = self.start(run, path, command, environment, stdout, stderr)
            except (OSError, ValueError) as error:
                code = 127 if isinstance(error, FileNotFoundError) else 126
                return refusal(code, explain_start_failure(error, path), stderr), False
            try:
                result = attempt.watch(pid)
            except BaseException:
                # After a fault, nobody would be left to record or cancel it.
                attempt.kill()
                raise
        finally:
            if stage:
                stage.clear(run, folder)
        if attempt.meter.saw_srun and not self.listener.is_terminated():
            self.site.add_steps(result.figures)
        if changed:
            result.notes["changed"] = changed
        return result, attempt.was_warned

    def start(
        self, run: Run, path: bytes, command: List[bytes], environment: Dict[bytes, bytes], *outputs: int
    ) -> Tuple[Attempt, int]:
        if run.cpus and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, run.cpus)
        streams = (os.open(run.stdin.encode(), os.O_RDONLY) if run.stdin else self.nothing,) + outputs
        own_limits = set_limits(run.program.resource_limits)
        try:
            attempt, own_group = Attempt(self.watcher, run), not self.site.shares_fate
            try:
                return attempt, spawn(path, command, environment, streams, own_group)
            except OSError as error:
                # A shell takes a text file without a #! line for a script of its own.
                if error.errno != errno.ENOEXEC or not run.program.is_command or is_binary(path):
                    raise
                return attempt, spawn(
                    b"/bin/sh", [b"sh", path] + command[1:], environment, streams, own_group
                )
        finally:
            set_limits(own_limits)
            if run.stdin:
                os.close(streams[0])

    def environment_of(self, run: Run, folder: bytes) -> Dict[bytes, bytes]:
        environment = run.program.environment
        if run.extras:
            environment = dict(environment)
            if run.gpus is not None:
                environment[b"CUDA_VISIBLE_DEVICES"] = ",".join(run.gpus).encode()
            for name, value in run.extras.get("env", {}).items():
                environment[name.encode()] = value.encode()
        environment[b"TRELLIS_RUN"] = b"%s/%d" % (self.plan.header["tag"].encode(), run.id)
        environment[b"TRELLIS_REPEAT"] = b"%d" % run.repeat
        environment[b"PWD"] = folder
        return environment

    def stage_of(self) -> "Stage":
        from .project import Stage

        self.stage = self.stage or Stage(self.plan)
        return self.stage

    def was_interrupted(self, result: Result) -> bool:
        listener = self.listener
        if "stopped" in result.notes:
            return False
        if not self.site.shares_fate:
            return listener.is_terminated() or (result.exit_code == 137 and listener.is_orphaned())
        # Slurm sends SIGCONT to every process and then SIGTERM, which may reach the program first.
        if result.exit_code == 128 + signal.SIGTERM or time.monotonic() - listener.continued_at < 1:
            deadline = time.monotonic() + 1
            while not listener.is_terminated() and time.monotonic() < deadline:
                listener.wait(0.05)
        return listener.is_terminated() or listener.is_orphaned()

    def record(self, run: Run, result: Result, history: History) -> None:
        if history.figures:
            result.notes["restarts"] = len(history.figures)
        # Without checkpoints, a requeued program has done all its work again.
        for earlier in history.figures if run.program.checkpoint else ():
            if earlier is None:
                result.figures.mark_partial(PARTIAL)
            else:
                result.figures.add(earlier)
        path = self.plan.result_path(run.place)
        if self.plan.metrics != self.plan.output:
            make_folder(os.path.dirname(path))
        if not result.succeeded():
            self.exit_code = TIMED_OUT if result.notes.get("stopped") == "timeout" else result.exit_code or 1
            if result.notes.get("stopped") != "cancelled":
                self.orders.count_failure(run)
        publish(path, result.as_toml() + self.signature)
        self.site.ended(run, result)


def refusal(exit_code: int, why: str, stderr: int) -> Result:
    write_all(stderr, why.encode(errors="replace") + b"\n")
    result = Result(exit_code, Figures())
    result.notes["error"] = why
    return result


def set_limits(soft_limits: Dict[int, int]) -> Dict[int, int]:
    """Returns what they were."""
    before = {}
    for kind, limit in soft_limits.items():
        before[kind], hard = resource.getrlimit(kind)
        resource.setrlimit(kind, (limit, hard))
    return before


def is_binary(path: bytes) -> bool:
    with open(path, "rb") as file:
        return b"\0" in file.read(128)
