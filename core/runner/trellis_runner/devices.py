"""Sharing out this machine's processors and GPUs by what each run asks for."""

import os
from typing import List, Optional

from .files import list_folder
from .plan import Run


class Devices:
    """A set of devices is a number with a bit for each processor, and then one for each GPU."""

    def __init__(self, shared: bool) -> None:
        self.cpus = own_cpus() if shared else []
        self.gpus = own_gpus() if shared else []
        self.count = len(self.cpus) + len(self.gpus)
        self.digits = self.count // 4 + 1
        self.taken = 0

    def reserve(self, run: Run) -> Optional[int]:
        """None while too few are free. A run that asks for more than there are gets all."""
        held = 0
        for key, bits in ("cpus", range(len(self.cpus))), ("gpus", range(len(self.cpus), self.count)):
            wanted = min(run.extras.get(key, 0), len(bits))
            free = [bit for bit in bits if not self.taken >> bit & 1][:wanted]
            if len(free) < wanted:
                return None
            held += sum(1 << bit for bit in free)
        self.taken |= held
        return held

    def release(self, held: int) -> None:
        self.taken &= ~held

    def assign(self, run: Run, held: int) -> None:
        run.cpus = [cpu for bit, cpu in enumerate(self.cpus) if held >> bit & 1] or self.cpus
        if self.gpus and "gpus" in run.extras:
            run.gpus = [gpu for bit, gpu in enumerate(self.gpus, len(self.cpus)) if held >> bit & 1]


def own_cpus() -> List[int]:
    return sorted(os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1))


def own_gpus() -> List[str]:
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    if visible is not None:
        return [name for name in visible.split(",") if name not in ("", "-1")]
    files = [name for name in list_folder(b"/dev") if name.startswith(b"nvidia") and name[6:].isdigit()]
    return [str(index) for index in range(len(files))]
