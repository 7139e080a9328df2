"""A pool on one machine: the leader hands tickets to a worker for each slot."""

import json
import os
import signal
from typing import Iterator, Optional

from .dispatch import Tickets
from .files import APPEND, claim, set_writable, write_all, write_file
from .measuring import Figures
from .plan import Plan, Run
from .results import Result, machine
from .signals import Listener, Mailbox
from .site import History, Site

HEARTBEAT_SECONDS = 10
ENDED = "[%d,%d,%s,[%.6f,%.6f,%.6f" + ",%d" * 14 + ",%.6f,%d,%d]]\n"


class Pool(Site):
    shares_fate = False
    cancel_poll_seconds = 0.1

    def __init__(self, plan: Plan, mailbox: Mailbox) -> None:
        super().__init__(plan, mailbox)
        self.workers = plan.header["threads"]
        self.tickets = Tickets(plan, mailbox)
        self.journal = -1

    def claim(self) -> bool:
        if not claim(self.plan.folder, {"pid": os.getpid(), "node": os.uname().nodename, **machine()}):
            return False
        self.journal = os.open(self.plan.folder + b"/journal", APPEND, 0o666)
        signal.signal(signal.SIGALRM, self.beat)
        signal.setitimer(signal.ITIMER_REAL, HEARTBEAT_SECONDS, HEARTBEAT_SECONDS)
        return True

    def beat(self, *_: object) -> None:
        os.utime(self.plan.folder + b"/owner")

    def keep_setup_output(self, output: bytes) -> None:
        write_file(self.plan.folder + b"/setup.log", output.decode(errors="replace"), APPEND)

    def lead(self) -> None:
        self.tickets.hand_out()

    def close(self, orderly: bool) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        # Folders that were closed to the runs would otherwise stand in the way of `rm -r`.
        for project in {program.project for program in self.plan.programs}:
            if project:
                set_writable(project, True)
        if orderly:
            write_file(self.plan.folder + b"/done", "")

    def runs(self, listener: Listener) -> Iterator[Run]:
        return self.tickets.draw()

    def take(self, run: Run) -> Optional[History]:
        return History()

    def began(self, run: Run) -> None:
        write_all(self.journal, b"[%d]\n" % run.id)

    def paused(self, run: Run, figures: Figures, at_checkpoint: bool) -> None:
        """It starts again at once or never, so there is nothing to keep."""

    def ended(self, run: Run, result: Optional[Result]) -> None:
        if result:
            head = (run.id, result.exit_code, json.dumps(result.notes) if result.notes else "{}")
            write_all(self.journal, (ENDED % (head + result.figures.as_tuple())).encode())
