"""Signals: what the leader hears, what a worker hears, and which of them a program is still owed."""

import mmap
import os
import select
import signal
import time
from typing import Dict, Iterable, List

RELAYED = (signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGHUP, signal.SIGINT)
TERM = int(signal.SIGTERM)
# Slurm signals a job's processes one by one. This is how much later than the leader a worker may hear.
SPREAD_SECONDS = 0.3


class Mailbox:
    """What the leader shares with its workers: a count of each signal, and whether to start no more."""

    def __init__(self) -> None:
        self.leader = os.getpid()
        self.counts = mmap.mmap(-1, signal.NSIG)
        for number in RELAYED:
            signal.signal(number, self.count)

    def count(self, number: int, _frame: object) -> None:
        self.counts[number] = self.counts[number] % 255 + 1
        if number == TERM:
            self.halt()

    def halt(self) -> None:
        self.counts[0] = 1

    def is_halted(self) -> bool:
        return self.counts[0] == 1

    def is_terminated(self) -> bool:
        return self.counts[TERM] > 0


class Listener:
    """A worker's ears.

    Where programs share the runner's fate, a signal for the whole job reaches them by itself, while one for
    the batch script reaches only the leader. The worker tells the two apart by whether it got the signal too.
    """

    def __init__(self, mailbox: Mailbox, shares_fate: bool) -> None:
        self.mailbox, self.shares_fate = mailbox, shares_fate
        self.counted = {int(number): mailbox.counts[number] for number in RELAYED}
        self.by_leader: Dict[int, List[float]] = {number: [] for number in self.counted}
        self.by_self: Dict[int, List[float]] = {number: [] for number in self.counted}
        self.got_term = False
        self.continued_at = -float("inf")
        self.wakeups, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        signal.signal(signal.SIGCHLD, self.hear)
        for number in RELAYED + (signal.SIGCONT,):
            signal.signal(number, self.hear)

    def hear(self, number: int, _frame: object) -> None:
        if number in self.by_self:
            self.by_self[number].append(time.monotonic())
            if number == TERM:
                self.got_term = True
                self.mailbox.halt()
        elif number == signal.SIGCONT:
            self.continued_at = time.monotonic()

    def wait(self, seconds: float) -> None:
        """Returns early at any signal, such as a child's end."""
        if select.select((self.wakeups,), (), (), seconds)[0]:
            os.read(self.wakeups, 4096)

    def is_terminated(self) -> bool:
        return self.got_term or self.mailbox.is_terminated()

    def is_orphaned(self) -> bool:
        return os.getppid() != self.mailbox.leader

    def owed(self, now: float) -> List[int]:
        """The signals that were meant for the program and have not reached it."""
        owed = []
        for number, by_leader in self.by_leader.items():
            count, by_self = self.mailbox.counts[number], self.by_self[number]
            if count != self.counted[number]:
                by_leader += [now] * ((count - self.counted[number]) % 255 or 1)
                self.counted[number] = count
            while by_leader and by_self:
                del by_leader[0], by_self[0]
                if not self.shares_fate:
                    owed.append(number)
            while by_leader and now - by_leader[0] >= SPREAD_SECONDS:
                del by_leader[0]
                owed.append(number)
            # One that was sent to this worker alone must not excuse a later one.
            while by_self and now - by_self[0] >= 10 * SPREAD_SECONDS:
                del by_self[0]
        return owed


def send(pids: Iterable[int], number: int) -> None:
    for pid in pids:
        try:
            os.kill(pid, number)
        except (ProcessLookupError, PermissionError):
            continue


def signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"SIG{number}"
