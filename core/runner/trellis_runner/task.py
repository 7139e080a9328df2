"""A Slurm array task: one worker does the task's own runs, and then those that others have not begun."""

import json
import os
import time
from typing import Iterator, Optional, Set

from .cgroup import step_cgroup
from .files import APPEND, claim, list_folder, make_folder, read_file, remove_file, write_all, write_file
from .measuring import Figures
from .plan import Plan, Run
from .results import Result, read_result
from .sharing import Journal
from .signals import Listener, Mailbox
from .site import History, Site

REQUEUE_PAUSE_SECONDS = 5
# What a controller that is away or busy makes scontrol say.
PASSING = ("timed out", "Unable to contact", "Zero Bytes", "Unexpected message", "temporarily", "standby")


class SlurmTask(Site):
    # Some clusters track a job by its process group.
    shares_fate = True
    workers = 1

    def __init__(self, plan: Plan, mailbox: Mailbox, task: int) -> None:
        super().__init__(plan, mailbox)
        self.task, self.job = task, plan.header["job"]
        self.packed: bool = self.job["runsPerTask"] > 1
        # Many tasks share one file server, and Slurm itself cancels a task that has only one run.
        self.cancel_poll_seconds = 3 if self.packed else float("inf")
        self.cgroup = step_cgroup()
        # Steps' memory is otherwise polled twice a minute.
        self.variables = {b"SLURM_ACCTG_FREQ": b"task=1"}
        if b"SLURM_CPUS_PER_TASK" in os.environb:
            # In some releases srun does not inherit it.
            self.variables[b"SRUN_CPUS_PER_TASK"] = os.environb[b"SLURM_CPUS_PER_TASK"]
        self.notes = {"task": task} if self.packed else {}
        self.journal = Journal(plan, task)
        self.claims = plan.folder + b"/claims"
        self.began_at = time.monotonic()
        self.ends_at: Optional[float] = None
        self.home = task
        self.has_worked = self.has_helped = self.saw_kill = False
        self.steps: Set[str] = set()

    def claim(self) -> bool:
        if not claim(self.plan.folder, {"jobId": int(os.environ["SLURM_ARRAY_JOB_ID"])}):
            print("Trellis gave up on this submission and will send its runs again; nothing to do.")
            return False
        make_folder(self.claims)
        return True

    def keep_setup_output(self, output: bytes) -> None:
        write_all(1, output)

    def lead(self) -> None:
        """The worker finds its own runs."""

    def close(self, orderly: bool) -> None:
        if orderly and not self.mailbox.is_terminated():
            self.journal.leave()

    def runs(self, listener: Listener) -> Iterator[Run]:
        yield from self.interrupted_runs()
        self.home = self.task
        for run in self.plan.runs(self.task):
            # Restarts may have used up the time that was meant for this run.
            if (
                run.program.checkpoint
                and run.time_limit
                and self.has_worked
                and self.make_time_for(run, listener)
            ):
                return
            yield run
            self.journal.passed(run, self.home)
        if self.packed:
            yield from self.others_runs()

    def interrupted_runs(self) -> Iterator[Run]:
        """What this task was doing for another when it was requeued."""
        for name in list_folder(self.claims) if self.packed and "SLURM_RESTART_COUNT" in os.environ else []:
            holder, home = json.loads(read_file(self.claims + b"/" + name).partition(b"\n")[0] or "[-1, -1]")
            if holder == self.task != home:
                self.home = home
                yield from (run for run in self.plan.runs(home) if run.id == int(name))

    def others_runs(self) -> Iterator[Run]:
        for home, run in self.journal.spare_runs():
            self.home = home
            # Without a limit of its own, a run is trusted to fit in the half of the job's time that is left.
            needed = (run.time_limit or time.monotonic() - self.began_at) + run.program.grace
            if self.seconds_left() < needed:
                return
            self.has_helped = True
            yield run
            self.journal.passed(run, self.home)
        if self.has_helped and self.journal.is_complete() and not list_folder(self.claims):
            from .slurm import ask

            # Tasks that still wait have nothing left to do, and would hold up what depends on the array.
            ask(["scancel", "--quiet", "--state=PENDING", os.environ["SLURM_ARRAY_JOB_ID"]])

    def take(self, run: Run) -> Optional[History]:
        """A claim names its holder, and then has a line for each start and end. It outlasts a requeue."""
        history, path = History(), self.claim_of(run)
        try:
            write_file(path, f"[{self.task}, {self.home}]\n", APPEND | os.O_EXCL)
        except FileExistsError:
            holder, *lines = read_file(path).decode().split("\n")[:-1] or [""]
            if holder != f"[{self.task}, {self.home}]":
                self.journal.skip(run)
                return None
            for line in lines:
                if line == "began":
                    history.figures.append(None)
                elif line.endswith("]]"):
                    at_checkpoint, history.figures[-1] = json.loads(line)
                    history.checkpoints += at_checkpoint
        if read_result(self.plan.result_path(run.place)):
            self.ended(run, None)
            return None
        return history

    def began(self, run: Run) -> None:
        self.has_worked = True
        write_file(self.claim_of(run), "began\n", APPEND)

    def paused(self, run: Run, figures: Figures, at_checkpoint: bool) -> None:
        write_file(self.claim_of(run), json.dumps([at_checkpoint, figures.as_tuple()]) + "\n", APPEND)

    def ended(self, run: Run, result: Optional[Result]) -> None:
        self.saw_kill |= result is not None and not result.succeeded() and result.exit_code == 137
        self.journal.ended(run, self.home)
        remove_file(self.claim_of(run))

    def claim_of(self, run: Run) -> bytes:
        return self.claims + b"/%d" % run.id

    def retire(self, listener: Listener) -> None:
        """Drops an empty log, unless Slurm may yet write there why it ended the job or killed for memory."""
        if self.saw_kill or listener.is_terminated():
            return
        log = f"{self.job['logPrefix']}{os.environ['SLURM_ARRAY_JOB_ID']}_{self.task}.out".encode()
        if not read_file(log, 1):
            remove_file(log)

    def seconds_left(self) -> float:
        if self.ends_at is None:
            # A packed task asks for the sum of its runs' limits, and a site seldom gives less.
            asked = self.job["seconds"]
            if asked is not None and not any(program.checkpoint for program in self.plan.programs):
                self.ends_at = self.began_at + asked
            else:
                from .slurm import ask_seconds

                left = ask_seconds("%L")
                self.ends_at = (
                    self.began_at + (asked or float("inf")) if left is None else time.monotonic() + left
                )
        return self.ends_at - time.monotonic()

    def extended(self, limit: float, grace: float) -> float:
        """What the job has gained since it was submitted. What a site added then is not for the run."""
        granted = read_file(self.plan.folder + b"/granted").decode()
        if self.packed or not granted:
            return limit
        from .slurm import ask_seconds, parse_seconds

        before, now = parse_seconds(granted), ask_seconds("%l")
        if before is None or now is None or now <= before:
            return limit
        self.ends_at = None
        return max(limit, now - grace)

    def make_time_for(self, run: Run, listener: Listener) -> Optional[str]:
        if self.seconds_left() >= (run.time_limit or float("inf")):
            return None
        from .slurm import ask, own_task

        # Slurm answers by ending this job, so the request is repeated only while it has not been heard.
        worked = False
        while not listener.is_terminated():
            if not worked:
                worked, said = ask(["scontrol", "requeue", own_task()])
            pause_ends = time.monotonic() + REQUEUE_PAUSE_SECONDS
            while time.monotonic() < pause_ends and not listener.is_terminated():
                listener.wait(0.1)
            if not worked and not listener.is_terminated() and not any(words in said for words in PASSING):
                return f"Slurm would not requeue it: {said.rstrip('.')}."
        return None

    def add_steps(self, figures: Figures) -> None:
        from .steps import add_steps

        add_steps(figures, self.steps)
