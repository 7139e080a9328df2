"""How a pool's runs get from its leader to its workers, each when it may start."""

import os
import select
from collections import Counter
from typing import Dict, Iterator, List, Optional, Tuple

from .devices import Devices
from .files import write_all
from .plan import Plan, Run
from .signals import Mailbox

WIDTH = 12
# A pipe takes so many bytes in one piece on every system, so no worker reads half a ticket.
ATOMIC_BYTES = 512

# A run with the offset and length of its line.
Entry = Tuple[Run, int, int]


class Tickets:
    """A ticket is a line's place in the plan, and the devices that its run may use.

    Unless runs wait for one another, all are handed out ahead, and the leader sleeps while they go.
    """

    def __init__(self, plan: Plan, mailbox: Mailbox) -> None:
        self.plan, self.mailbox = plan, mailbox
        self.coordinated: bool = plan.header["coordinated"]
        self.devices = Devices(plan.header["sharesDevices"])
        self.size = 2 * WIDTH + self.devices.digits
        self.tickets, self.ticket_writer = os.pipe()
        self.receipts, self.receipt_writer = os.pipe()

    def draw(self) -> Iterator[Run]:
        os.close(self.ticket_writer)
        os.close(self.receipts)
        while True:
            ticket = os.read(self.tickets, self.size)
            if not ticket:
                return
            run = self.plan.run_at(int(ticket[:WIDTH]), int(ticket[WIDTH : 2 * WIDTH]))
            if self.devices.count:
                self.devices.assign(run, int(ticket[2 * WIDTH :], 16))
            yield run
            if self.coordinated and not self.mailbox.is_halted():
                os.write(self.receipt_writer, ticket[:WIDTH])

    def hand_out(self) -> None:
        os.close(self.tickets)
        os.close(self.receipt_writer)
        try:
            if self.coordinated:
                self.hand_out_in_turn()
            else:
                self.hand_out_all()
        except BrokenPipeError:
            # The workers have stopped early.
            pass
        finally:
            os.close(self.ticket_writer)

    def hand_out_all(self) -> None:
        batch = b""
        for offset, line in self.plan.lines(0):
            batch += self.ticket(offset, len(line), 0)
            if len(batch) + self.size > ATOMIC_BYTES:
                write_all(self.ticket_writer, batch)
                batch = b""
        write_all(self.ticket_writer, batch)

    def hand_out_in_turn(self) -> None:
        queue = Queue(self.plan)
        going: Dict[int, Tuple[Run, int]] = {}
        while not self.mailbox.is_halted():
            entry = queue.first() if len(going) < self.plan.header["threads"] else None
            held = self.devices.reserve(entry[0]) if entry else None
            if entry and held is not None:
                run, offset, length = queue.ready.pop()
                going[offset] = (run, held)
                write_all(self.ticket_writer, self.ticket(offset, length, held))
            elif not going:
                return
            elif select.select((self.receipts,), (), (), 0.2)[0]:
                receipt = os.read(self.receipts, WIDTH)
                if not receipt:
                    return
                run, held = going.pop(int(receipt))
                self.devices.release(held)
                queue.finish(run)

    def ticket(self, offset: int, length: int, held: int) -> bytes:
        return b"%0*d%0*d%0*x" % (WIDTH, offset, WIDTH, length, self.devices.digits, held)


class Queue:
    """The plan's runs in order, but each after those that it waits for, which stand before it."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.unread = plan, plan.lines(0)
        self.ready: List[Entry] = []
        # For each run that is read and not finished, the children that wait for it.
        self.children: Dict[Optional[str], List[Entry]] = {}
        self.unfinished: Dict[int, int] = Counter()
        self.gathering: List[Entry] = []

    def first(self) -> Optional[Entry]:
        while not self.ready:
            offset, line = next(self.unread, (0, b""))
            if not line:
                return None
            run = Run(line, self.plan.programs)
            self.children[run.place] = []
            self.unfinished[run.program.index] += 1
            waits = self.gathering if self.is_early(run) else self.ready
            self.children.get(run.parent_place, waits).append((run, offset, len(line)))
        return self.ready[-1]

    def finish(self, run: Run) -> None:
        self.unfinished[run.program.index] -= 1
        self.ready += reversed(self.children.pop(run.place))
        self.ready += [entry for entry in self.gathering if not self.is_early(entry[0])]
        self.gathering = [entry for entry in self.gathering if self.is_early(entry[0])]

    def is_early(self, run: Run) -> bool:
        return any(self.unfinished[program] for program in run.program.after)
