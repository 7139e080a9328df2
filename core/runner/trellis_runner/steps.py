"""What the steps that a run started with srun used. They are not its descendants, so accounting must say."""

import os
import time
from typing import List, Optional, Set

from .measuring import MEMORY_FLOOR, MEMORY_PARTIAL, PARTIAL, Figures
from .slurm import ask, parse_seconds

# Accounting hears of a step's end a moment after srun does.
PAUSES = (0.1, 0.4, 1, 1.5, 2, 3)
# Memory is polled every second, so a shorter step may have been missed.
LEAST_POLLED_SECONDS = 2
KB = {"K": 1, "M": 2**10, "G": 2**20, "T": 2**30}


class Step:
    def __init__(self, row: List[str]) -> None:
        self.id = row[0].partition(".")[2]
        self.has_ended = row[3][:1].isdigit()
        self.start, self.end = row[2], row[3]
        self.cpu = parse_seconds(row[1]) or 0
        self.seconds = parse_seconds(row[4]) or 0
        size = dict(item.partition("=")[::2] for item in row[5].split(",")).get("mem") or "0"
        self.peak_kb = int(float(size[:-1]) * KB[size[-1]] if size[-1] in KB else float(size) / 1024)


def add_steps(figures: Figures, counted: Set[str]) -> None:
    """Adds the job's steps that are not `counted` yet, or marks the figures as partial."""
    steps: Optional[List[Step]] = []
    for pause in PAUSES:
        time.sleep(pause)
        steps = read_steps(counted)
        if steps is None or (steps and all(step.has_ended for step in steps)):
            break
    if not steps or not all(step.has_ended and step.cpu > 0 for step in steps):
        figures.mark_partial(PARTIAL)
    steps = steps or []
    counted.update(step.id for step in steps)
    figures.cpu += sum(step.cpu for step in steps)
    at_once = [
        sum(other.peak_kb for other in steps if other is step or other.start <= step.start < other.end)
        for step in steps
    ]
    # A floor is srun's own size at most, and no part of the work.
    own_kb = 0 if figures.bounds & MEMORY_FLOOR else figures.peak_kb
    figures.peak_kb = max(figures.peak_kb, own_kb + max(at_once, default=0))
    figures.bounds &= ~MEMORY_FLOOR
    if any(step.seconds < LEAST_POLLED_SECONDS or step.peak_kb == 0 for step in steps):
        figures.mark_partial(MEMORY_PARTIAL)


def read_steps(counted: Set[str]) -> Optional[List[Step]]:
    job = os.environ["SLURM_JOB_ID"]
    worked, text = ask(
        ["sacct", "-nP", "--noconvert", "-j", job, "-o", "JobIDRaw,TotalCPU,Start,End,Elapsed,TRESUsageInTot"]
    )
    rows = [line.split("|") for line in text.splitlines() if line.startswith(job + ".")]
    try:
        steps = [Step(row) for row in rows]
    except (IndexError, ValueError):
        return None
    return [step for step in steps if step.id.isdigit() and step.id not in counted] if worked else None
