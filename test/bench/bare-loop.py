"""The least that a runner can do: N runs of /bin/true in two processes, each with its folder and files."""

import os
import sys

CREATE = os.O_WRONLY | os.O_CREAT
folder, count = sys.argv[1], int(sys.argv[2])
environment = dict(os.environb)

os.mkdir(folder)
other = os.fork()
for run in range(1 if other else 0, count, 2):
    os.mkdir(f"{folder}/{run}")
    streams = [os.open(f"{folder}/{run}/{name}", CREATE) for name in ("stdout", "stderr")]
    actions = [(os.POSIX_SPAWN_DUP2, stream, target) for target, stream in enumerate(streams, 1)]
    os.wait4(os.posix_spawn("/bin/true", ["true"], environment, file_actions=actions), 0)
    result = os.open(f"{folder}/{run}/metrics", CREATE)
    os.write(result, b"exit_code = 0\n")
    for file in streams + [result]:
        os.close(file)
if other:
    os.waitpid(other, 0)
