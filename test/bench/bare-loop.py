"""The least that a runner can do: N runs of /bin/true, two at a time, each with its folder and files."""

import os
import sys
from typing import Dict

CREATE = os.O_WRONLY | os.O_CREAT
folder, count = sys.argv[1], int(sys.argv[2])
environment = dict(os.environb)
running: Dict[int, int] = {}


def finish_one() -> None:
    pid, _, _ = os.wait4(-1, 0)
    result = os.open(f"{folder}/{running.pop(pid)}/metrics", CREATE)
    os.write(result, b"exit_code = 0\n")
    os.close(result)


os.mkdir(folder)
for run in range(count):
    os.mkdir(f"{folder}/{run}")
    streams = [os.open(f"{folder}/{run}/{name}", CREATE) for name in ("stdout", "stderr")]
    actions = [(os.POSIX_SPAWN_DUP2, stream, target) for target, stream in enumerate(streams, 1)]
    if len(running) == 2:
        finish_one()
    running[os.posix_spawn("/bin/true", ["true"], environment, file_actions=actions)] = run
    for stream in streams:
        os.close(stream)
while running:
    finish_one()
