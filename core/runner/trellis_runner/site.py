"""What differs between a pool and a Slurm task."""

import os
from typing import Optional

from .files import CREATE


class Site:
    """Where a batch runs. This is a pool on one machine; `SlurmTask` says what differs in a job."""

    own_group = True
    stdout_flags = os.O_EXCL
    cancel_poll_seconds: Optional[float] = 0.0
    # Whether somebody else ends, suspends and restarts the runner together with its programs.
    managed = False

    def __init__(self, folder: str) -> None:
        self.folder = folder

    def open_journal(self) -> Optional[int]:
        return os.open(self.folder + "/journal", CREATE | os.O_APPEND, 0o666)

    def beat(self) -> None:
        os.utime(self.folder + "/owner")

    def extended(self, time_limit: float) -> float:
        return time_limit


class SlurmTask(Site):
    # Some clusters track a job by its process group, so there the program stays in ours.
    own_group = False
    stdout_flags = 0
    managed = True

    def __init__(self, folder: str, packed: bool) -> None:
        super().__init__(folder)
        self.packed = packed
        # Many tasks share one file server, and Slurm itself cancels a task that has only one run.
        self.cancel_poll_seconds = 5.0 if packed else None

    def open_journal(self) -> Optional[int]:
        return None

    def beat(self) -> None:
        pass

    def extended(self, time_limit: float) -> float:
        """Somebody may have given the job more time since it was submitted."""
        minutes = 0 if self.packed else job_time_limit_minutes()
        return minutes * 60 if minutes > -(-time_limit // 60) else time_limit


def job_time_limit_minutes() -> float:
    """This task's time limit as Slurm has it now; 0 when Slurm does not say."""
    import subprocess

    job = os.environ["SLURM_ARRAY_JOB_ID"] + "_" + os.environ["SLURM_ARRAY_TASK_ID"]
    try:
        text = subprocess.check_output(["squeue", "-h", "-j", job, "-o", "%l"], timeout=5).decode()
        if text.strip() == "UNLIMITED":
            return float("inf")
        days, _, clock = text.strip().rpartition("-")
        hours, minutes, _seconds = ([0] + [int(part) for part in clock.split(":")])[-3:]
        return (int(days or 0) * 24 + hours) * 60 + minutes
    except (OSError, ValueError, subprocess.SubprocessError):
        return 0
