"""Result files, in Gourd's format."""

import json
import os
from typing import Dict, Tuple

from .files import make_folder, read_file, write_file

RESULT_BYTES = 64 * 1024
METRICS = (
    'type = "Done"\nexit_code = %d\n\n[wall_micros]\nsecs = %d\nnanos = %d\n\n[rusage]\n'
    "maxrss = %d\nixrss = %d\nidrss = %d\nisrss = %d\nminflt = %d\nmajflt = %d\nnswap = %d\n"
    "inblock = %d\noublock = %d\nmsgsnd = %d\nmsgrcv = %d\nnsignals = %d\nnvcsw = %d\n"
    "nivcsw = %d\n\n[rusage.utime]\nsecs = %d\nnanos = %d\n\n[rusage.stime]\nsecs = %d\n"
    "nanos = %d\n\n[trellis]\n"
)


def machine() -> Dict[str, str]:
    processor = os.uname().machine
    for line in read_file(b"/proc/cpuinfo", 4096).decode(errors="replace").splitlines():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return {"hostname": os.environ.get("SLURMD_NODENAME", os.uname().nodename), "processor": processor}


def split(seconds: float) -> Tuple[int, int]:
    return divmod(round(seconds * 1e6) * 1000, 10**9)


def toml_lines(table: Dict[str, str]) -> str:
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
