"""Usage: runner.py BATCH_FOLDER [ARRAY_INDEX]

The process that is started is the leader. It runs the set-up, forks the workers and outlives them.
"""

import os
import signal
import sys
from typing import Dict, List, Optional

from .plan import Plan
from .processes import adopt_orphans, descendants
from .signals import Mailbox, send
from .site import Site
from .spawning import inherited_environment
from .worker import Worker

# A worker's exit status is that of a run, unless it is this.
FAULT = 255


def main() -> None:
    if sys.argv[1] == "--surroundings":
        from .setup import print_surroundings

        return print_surroundings()
    try:
        site = site_of(os.fsencode(sys.argv[1].rstrip("/")), int(sys.argv[2]) if sys.argv[2:] else None)
        sys.exit(lead(site) if site.claim() else 0)
    except OSError as fault:
        sys.exit(f"Trellis's runner stopped: {fault}")


def site_of(folder: bytes, task: Optional[int]) -> Site:
    mailbox = Mailbox()
    if task is None:
        from .pool import Pool

        return Pool(Plan(folder), mailbox)
    from .task import SlurmTask

    return SlurmTask(Plan(folder), mailbox, task)


def lead(site: Site) -> int:
    adopt_orphans()
    prepare(site)
    crew = Crew(site)
    try:
        site.lead()
    except BaseException:
        site.mailbox.halt()
        raise
    statuses = crew.wait()
    site.close(FAULT not in statuses)
    return 128 + signal.SIGTERM if site.mailbox.is_terminated() else max(statuses)


def prepare(site: Site) -> None:
    programs = site.plan.programs
    for program in programs:
        program.environment = inherited_environment()
    if any(program.setup for program in programs):
        from .setup import set_up

        set_up(site, [program for program in programs if program.setup])
    for program in programs:
        program.environment = {b"PYTHONUNBUFFERED": b"1", **site.variables, **program.environment}


class Crew:
    """The workers, as the leader sees them."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.statuses: Dict[int, Optional[int]] = {}
        for _ in range(site.workers):
            pid = os.fork()
            if pid == 0:
                os._exit(work(site))
            self.statuses[pid] = None
        signal.signal(signal.SIGCHLD, lambda *_: self.reap(os.WNOHANG))
        self.reap(os.WNOHANG)

    def wait(self) -> List[int]:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        self.reap(0)
        self.kill_strays()
        return [status or 0 for status in self.statuses.values()]

    def reap(self, flags: int) -> None:
        while None in self.statuses.values():
            try:
                pid, status = os.waitpid(-1, flags)
            except ChildProcessError:
                return
            if pid == 0:
                return
            if pid not in self.statuses:
                continue
            self.statuses[pid] = os.WEXITSTATUS(status) if os.WIFEXITED(status) else FAULT
            if self.statuses[pid] == FAULT:
                self.site.mailbox.halt()
                self.kill_strays()

    def kill_strays(self) -> None:
        """What a set-up left running, or the program of a worker that was killed."""
        spared = {pid for pid, status in self.statuses.items() if status is None}
        family = descendants()
        for process in family:
            if process.parent in spared:
                spared.add(process.pid)
        send([process.pid for process in family if process.pid not in spared], signal.SIGKILL)


def work(site: Site) -> int:
    try:
        return min(Worker(site).work(), FAULT - 1)
    except OSError as fault:
        message = str(fault)
    except BaseException:
        import traceback

        message = traceback.format_exc()
    try:
        os.write(2, f"Trellis's runner stopped: {message}\n".encode(errors="replace"))
    finally:
        # On a full disk even that fails, and a fork must never return into the leader's code.
        os._exit(FAULT)
