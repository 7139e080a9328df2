"""For a program with `after`: whether the runs before it have ended, and the CSV that tells how."""

import csv
import json
import os
import re
import time
from typing import Any, Callable, Dict, List, Optional, Set

from .files import read_file
from .orders import RunList
from .plan import Plan, Run
from .results import field_of, read_result, state_of

PAUSE_SECONDS = 0.2
# As in the engine: a pool whose heartbeat is older is dead.
SILENCE_SECONDS = 180
RESULT_COLUMNS = ["state", "exit_code", "wall_seconds", "cpu_seconds", "peak_memory_kb"]


class Earlier:
    """`EarlierRuns` of protocol.ts."""

    def __init__(self, plan: Plan, run: Run) -> None:
        self.plan, self.run = plan, run
        self.listing = json.loads(read_file(plan.folder + b"/before-%d" % run.id).decode())
        self.cancelled: Dict[str, RunList] = {}
        self.journals: Dict[str, Set[bytes]] = {}

    def unended(self) -> List[Any]:
        return [row["line"] for row in self.listing["rows"] if self.state_of(row["line"]) is None]

    def await_other_pools(self, is_wanted: Callable[[], bool]) -> bool:
        """Returns whether all have ended. Slurm and a pool's own leader have done their waiting already."""
        while is_wanted():
            tags = {line[0]["tag"] for line in self.unended()}
            if not any(self.is_live_pool(tag) for tag in tags - {None, self.plan.header["tag"]}):
                return not tags or not self.unended()
            time.sleep(PAUSE_SECONDS)
        return False

    def state_of(self, line: List[Dict[str, Any]]) -> Optional[str]:
        """`line` is a run and then its ancestors."""
        run, *ancestors = line
        state: Optional[str] = run["state"] or state_of(read_result(self.plan.result_path(run["place"])))
        if state is None and run["tag"] is not None:
            batch = self.batch(run["tag"])
            if self.cancelled.setdefault(run["tag"], RunList(batch + b"/cancel")).has(run["id"]):
                return "cancelled"
            # Its job is over, and only Slurm could say why it left no result.
            if os.path.exists(batch + b"/claims/%d" % run["id"]):
                return "lost"
        if state is None and ancestors and self.state_of(ancestors) not in (None, "succeeded"):
            return "skipped"
        if state is None and run["alone"] and not self.was_looked_at(run):
            # Slurm ended its task before it began.
            return "cancelled"
        return state

    def was_looked_at(self, run: Dict[str, Any]) -> bool:
        """Then it is to go again, or its result has yet to show here."""
        if run["tag"] not in self.journals:
            lines = read_file(self.batch(run["tag"]) + b"/journal").splitlines()
            self.journals[run["tag"]] = {words[1] for words in map(bytes.split, lines) if len(words) == 3}
        return b"%d" % run["id"] in self.journals[run["tag"]] or os.path.exists(
            self.plan.output_folder(run["place"])
        )

    def is_live_pool(self, tag: str) -> bool:
        owner = self.batch(tag) + b"/owner"
        if b'"pid"' not in read_file(owner) or os.path.exists(self.batch(tag) + b"/done"):
            return False
        return time.time() - os.stat(owner).st_mtime < SILENCE_SECONDS

    def batch(self, tag: str) -> bytes:
        return os.path.dirname(self.plan.folder) + b"/" + tag.encode()

    def write_table(self) -> None:
        columns, rows = self.listing["columns"] + RESULT_COLUMNS, self.listing["rows"]
        printed = [self.printed_by(row["line"][0]["place"]) for row in rows]
        names = sorted({name for values in printed for name in values} - set(columns))
        with open(
            self.plan.folder + b"/results-%d.csv" % self.run.id, "w", encoding="utf-8", newline=""
        ) as file:
            table = csv.writer(file, lineterminator="\n")
            table.writerow(columns + names)
            for row, values in zip(rows, printed):
                table.writerow(
                    row["cells"] + self.result_cells(row["line"]) + [values.get(name) for name in names]
                )

    def result_cells(self, line: List[Dict[str, Any]]) -> List[Any]:
        result = read_result(self.plan.result_path(line[0]["place"]))
        if not result:
            return [self.state_of(line), None, None, None, None]
        wall = int(field_of(result, b"secs") or 0) + int(field_of(result, b"nanos") or 0) / 1e9
        figures = [field_of(result, name) for name in (b"cpu_seconds", b"peak_memory_kb")]
        return [self.state_of(line), field_of(result, b"exit_code"), f"{wall:.6f}", *figures]

    def printed_by(self, place: str) -> Dict[str, str]:
        """The last value of each name in the end of a run's output."""
        try:
            with open(self.plan.output_folder(place) + b"/stdout", "rb") as file:
                file.seek(max(0, file.seek(0, os.SEEK_END) - self.listing["tailBytes"]))
                pairs = re.findall(self.listing["pair"].encode(), file.read())
        except OSError:
            return {}
        return {name.decode(errors="replace").replace(" ", "_"): value.decode() for name, value in pairs}
