"""What Trellis and other runners have said about which runs are still wanted."""

import json
import os
from typing import List, Optional, Tuple

from .files import list_folder, make_folder, read_file, write_file
from .plan import Plan, Run


class RunList:
    """A file of [first, last, step] ranges, which may appear or change at any time."""

    def __init__(self, path: bytes) -> None:
        self.path = path
        self.ranges: List[range] = []
        self.stamp: Optional[Tuple[int, int, int]] = None

    def has(self, run_id: int) -> bool:
        if not os.access(self.path, os.F_OK):
            return False
        try:
            found = os.stat(self.path)
        except OSError:
            return False
        stamp = (found.st_ino, found.st_mtime_ns, found.st_size)
        if stamp != self.stamp:
            ranges = json.loads(read_file(self.path).decode() or "[]")
            self.ranges = [range(first, last + 1, step) for first, last, step in ranges]
            self.stamp = stamp
        return any(run_id in ids for ids in self.ranges)


class Orders:
    def __init__(self, plan: Plan) -> None:
        self.cancelled = RunList(plan.folder + b"/cancel")
        self.withdrawn = RunList(plan.folder + b"/withdrawn")
        self.most_failures: Optional[int] = plan.header["stopAfterFailures"]
        self.failures = os.path.dirname(plan.folder) + b"/failures"

    def allow(self, run: Run) -> bool:
        return not self.cancelled.has(run.id) and not self.withdrawn.has(run.id)

    def too_many_failed(self) -> bool:
        return self.most_failures is not None and len(list_folder(self.failures)) >= self.most_failures

    def count_failure(self, run: Run) -> None:
        if self.most_failures is not None:
            make_folder(self.failures)
            write_file(self.failures + b"/%d" % run.id, "")
