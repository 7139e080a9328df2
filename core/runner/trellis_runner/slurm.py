"""Asking Slurm from inside a job."""

import os
import subprocess
from typing import List, Optional, Tuple

TIMEOUT_SECONDS = 20
# These would filter or reshape the answers.
SETTINGS = (b"SQUEUE_", b"SACCT_", b"SCANCEL_", b"SLURM_TIME_FORMAT")


def ask(command: List[str]) -> Tuple[bool, str]:
    """Whether the command worked, with its output or else its complaint."""
    environment = {name: value for name, value in os.environb.items() if not name.startswith(SETTINGS)}
    try:
        done = subprocess.run(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, timeout=TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        return False, f"{command[0]} timed out"
    except OSError as error:
        return False, f"{command[0]}: {error.strerror}"
    said = done.stdout if done.returncode == 0 else done.stderr
    return done.returncode == 0, said.decode(errors="replace").strip()


def own_task() -> str:
    """SLURM_JOB_ID will not do: the last task's is that of the whole array."""
    return os.environ["SLURM_ARRAY_JOB_ID"] + "_" + os.environ["SLURM_ARRAY_TASK_ID"]


def ask_seconds(field: str) -> Optional[float]:
    """One of squeue's durations for this task."""
    worked, text = ask(["squeue", "-h", "-j", own_task(), "-o", field])
    return parse_seconds(text) if worked else None


def parse_seconds(text: str) -> Optional[float]:
    if text == "UNLIMITED":
        return float("inf")
    days, _, clock = text.rpartition("-")
    try:
        hours, minutes, seconds = ([0.0] + [float(part) for part in clock.split(":")])[-3:]
        return ((int(days or 0) * 24 + hours) * 60 + minutes) * 60 + seconds
    except ValueError:
        return None
