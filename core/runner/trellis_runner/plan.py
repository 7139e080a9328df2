"""A batch's plan, which is streamed."""

import json
from typing import Any, Dict, Iterator, List, Optional, Set, Tuple


class Run:
    """A line of the plan, and what became of it."""

    def __init__(self, line: bytes) -> None:
        fields = json.loads(line.decode())
        self.id: int = fields[0]
        self.program: int = fields[1]
        self.arguments: List[str] = fields[2]
        self.stdin: Optional[str] = fields[3]
        self.work_place: Optional[str] = fields[4]
        self.parent_place: Optional[str] = fields[5]
        self.time_limit: Optional[float] = fields[6]
        self.repeat: int = fields[7]
        self.place = f"{self.program}/{self.id}"
        # The result in the folder that it shares with its pipeline, as it was when this run began.
        self.shared_result = b""
        self.pid = 0
        self.started = self.wall = 0.0
        self.exit_code = 0
        self.usage: Tuple[float, ...] = (0,) * 16
        # Any of "signal", "stopped" and "error".
        self.notes: Dict[str, str] = {}
        self.doomed: Set[int] = set()
        self.kill_at: Optional[float] = None

    def succeeded(self) -> bool:
        return self.exit_code == 0 and not self.notes


def read_slice(path: str, task: int) -> Tuple[Dict[str, Any], Iterator[Run]]:
    plan = open(path, "rb")  # noqa: SIM115 - the iterator reads on for as long as we live
    header = json.loads(plan.readline().decode())
    table, width = plan.tell(), header["offsetWidth"]
    plan.seek(table + task * width)
    start, end = int(plan.read(width)), int(plan.read(width))
    body = table + (header["tasks"] + 1) * width + 1
    plan.seek(body + start)

    def runs(remaining: int) -> Iterator[Run]:
        while remaining > 0:
            line = plan.readline()
            remaining -= len(line)
            yield Run(line)

    return header, runs(end - start)
