"""A batch's plan. A child inherits its parent's size as the floor of its own, so it is read piecemeal."""

import json
import os
from typing import Any, Dict, Iterator, List, Optional, Tuple

DECODER = json.JSONDecoder()
NO_EXTRAS: Dict[str, Any] = {}


class Program:
    """`BatchProgram` of protocol.ts."""

    def __init__(self, fields: Dict[str, Any]) -> None:
        self.index: int = fields["index"]
        self.words: List[bytes] = [word.encode() for word in fields["words"]]
        self.is_command: bool = fields["isCommand"]
        self.in_shell: bool = fields["inShell"]
        self.setup: Optional[str] = fields["setup"]
        self.home: bytes = fields["home"].encode()
        self.workdir: Optional[bytes] = fields["workdir"] and self.path_of(fields["workdir"])
        self.project: Optional[bytes] = fields["project"] and fields["project"].encode()
        self.links = {name.encode(): self.path_of(path) for name, path in fields["links"].items()}
        self.files: List[Dict[str, Any]] = fields["files"]
        self.success_codes: List[int] = fields["successCodes"]
        self.grace: float = fields["graceSeconds"]
        self.checkpoint: Optional[Dict[str, Any]] = fields["checkpoint"]
        self.after: List[int] = fields["after"]
        # What its set-up made of the surroundings, or why that failed and all that it printed.
        self.environment: Dict[bytes, bytes] = {}
        self.resource_limits: Dict[int, int] = {}
        self.setup_failure: Optional[Tuple[str, bytes]] = None

    def path_of(self, text: str) -> bytes:
        return os.path.join(self.home, os.path.expanduser(text.encode()))


class Run:
    """`BatchLine` of protocol.ts."""

    def __init__(self, line: bytes, programs: List[Program]) -> None:
        fields = DECODER.raw_decode(line.decode())[0]
        self.id: int = fields[0]
        self.program: Program = programs[fields[1]]
        self.arguments: List[str] = fields[2]
        self.stdin: Optional[str] = fields[3]
        self.work_place: Optional[str] = fields[4]
        self.parent_place: Optional[str] = fields[5]
        self.time_limit: Optional[float] = fields[6]
        self.repeat: int = fields[7]
        self.extras: Dict[str, Any] = fields[8] if len(fields) > 8 else NO_EXTRAS
        self.place = f"{self.program.index}/{self.id}"
        # The processors and GPUs that a pool has set aside for it.
        self.cpus: List[int] = []
        self.gpus: Optional[List[str]] = None


class Plan:
    def __init__(self, folder: bytes) -> None:
        self.folder = folder
        self.file = open(folder + b"/plan", "rb")  # noqa: SIM115 - it is read for as long as we live
        self.header: Dict[str, Any] = json.loads(self.file.readline().decode())
        self.programs = [Program(fields) for fields in self.header["programs"]]
        self.table = self.file.tell()
        self.body = self.table + (self.header["tasks"] + 1) * self.header["offsetWidth"] + 1
        self.output: bytes = self.header["output"].encode()
        self.metrics: bytes = self.header["metrics"].encode()

    def lines(self, task: int) -> Iterator[Tuple[int, bytes]]:
        """A task's lines, each with its offset. Forks share the file's position, so one alone may ask."""
        width = self.header["offsetWidth"]
        self.file.seek(self.table + task * width)
        at, end = self.body + int(self.file.read(width)), self.body + int(self.file.read(width))
        self.file.seek(at)
        while at < end:
            line = self.file.readline()
            yield at, line
            at += len(line)

    def runs(self, task: int) -> List[Run]:
        return [Run(line, self.programs) for _, line in self.lines(task)]

    def run_at(self, offset: int, length: int) -> Run:
        return Run(os.pread(self.file.fileno(), length, offset), self.programs)

    def output_folder(self, place: str) -> bytes:
        return self.output + b"/" + place.encode()

    def result_path(self, place: str) -> bytes:
        return b"%s/%s/metrics" % (self.metrics, place.encode())
