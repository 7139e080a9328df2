"""Result files, in Gourd's format."""

import json
import os
from typing import Any, Dict, Optional, Tuple

from .files import make_folder, read_file, write_file
from .measuring import Figures

RESULT_BYTES = 64 * 1024
METRICS = (
    'type = "Done"\nexit_code = %d\n\n[wall_micros]\nsecs = %d\nnanos = %d\n\n[rusage]\n'
    "maxrss = %d\nixrss = %d\nidrss = %d\nisrss = %d\nminflt = %d\nmajflt = %d\nnswap = %d\n"
    "inblock = %d\noublock = %d\nmsgsnd = %d\nmsgrcv = %d\nnsignals = %d\nnvcsw = %d\n"
    "nivcsw = %d\n\n[rusage.utime]\nsecs = %d\nnanos = %d\n\n[rusage.stime]\nsecs = %d\n"
    "nanos = %d\n\n[trellis]\ncpu_seconds = %.6f\npeak_memory_kb = %d\n"
)
# By the bits of `Figures.bounds`.
BOUNDS = [
    ('cpu_bound = "lower"\n' if bits & 1 else "")
    + ('memory_bound = "lower"\n' if bits & 2 else 'memory_bound = "upper"\n' if bits & 4 else "")
    for bits in range(8)
]


class Result:
    """How one start of a program ended."""

    def __init__(self, exit_code: int, figures: Figures) -> None:
        self.exit_code, self.figures = exit_code, figures
        # `ResultNotes` of protocol.ts.
        self.notes: Dict[str, Any] = {}

    def succeeded(self) -> bool:
        return "stopped" not in self.notes and self.notes.get("success", self.exit_code == 0) is True

    def as_toml(self) -> str:
        figures = self.figures
        user, system = figures.usage[:2]
        numbers = (self.exit_code,) + split(figures.wall) + figures.usage[2:] + split(user) + split(system)
        text: str = METRICS % (numbers + (figures.cpu, figures.peak_kb)) + BOUNDS[figures.bounds]
        return text + toml_lines(self.notes) if self.notes else text


def read_result(path: bytes) -> bytes:
    text = read_file(path, RESULT_BYTES)
    return text if text.startswith(b'type = "Done"\n') else b""


def field_of(result: bytes, name: bytes) -> Optional[str]:
    """The first value of that name in a result file."""
    _, found, rest = result.partition(b"\n" + name + b" = ")
    return rest.partition(b"\n")[0].decode(errors="replace").strip('"') if found else None


def state_of(result: bytes) -> Optional[str]:
    if not result:
        return None
    success = field_of(result, b"success") or ("true" if field_of(result, b"exit_code") == "0" else "false")
    return field_of(result, b"stopped") or ("succeeded" if success == "true" else "failed")


def machine() -> Dict[str, str]:
    processor = os.uname().machine
    for line in read_file(b"/proc/cpuinfo", 4096).decode(errors="replace").splitlines():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return {"hostname": os.environ.get("SLURMD_NODENAME", os.uname().nodename), "processor": processor}


def split(seconds: float) -> Tuple[int, int]:
    return divmod(round(seconds * 1e6) * 1000, 10**9)


def toml_lines(table: Dict[str, Any]) -> str:
    return "".join(f"{key} = {json.dumps(text, ensure_ascii=False)}\n" for key, text in table.items())


def publish(path: bytes, text: str) -> None:
    """Writes a result whole or not at all. What the program itself gave that name is moved aside."""
    try:
        write_file(path + b".trellis", text)
    except (FileNotFoundError, PermissionError):
        # The program removed or locked its own folder, which is no reason to stop the others.
        folder = os.path.dirname(path)
        make_folder(folder)
        os.chmod(folder, os.stat(folder).st_mode | 0o700)
        write_file(path + b".trellis", text)
    aside = path
    while os.access(aside, os.F_OK):
        aside += b".program"
    if aside != path:
        os.rename(path, aside)
    os.rename(path + b".trellis", path)
