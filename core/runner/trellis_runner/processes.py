"""Finding the processes that descend from this one."""

import os
from typing import Dict, List, Optional

from .files import list_folder, read_file

PR_SET_CHILD_SUBREAPER = 36
HAS_PROC = os.path.exists("/proc/self/stat")
HAS_CHILDREN_FILES = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


class Process:
    def __init__(self, pid: int, name: bytes, fields: List[bytes]) -> None:
        """`fields` are those of /proc/PID/stat after the name. Without /proc there are only three."""
        self.pid, self.name, self.fields = pid, name, fields
        self.parent, self.group = int(fields[1]), int(fields[2])

    def is_dead(self) -> bool:
        """A main thread that has ended before the others shows as a zombie too."""
        return self.fields[0].startswith(b"Z") and self.fields[17:18] in ([], [b"1"])

    def catches(self, number: int) -> bool:
        status = read_file(b"/proc/%d/status" % self.pid).partition(b"\nSigCgt:")[2].split()
        return len(status) > 0 and int(status[0], 16) & (1 << (number - 1)) != 0


def adopt_orphans() -> bool:
    """Makes this process the parent of its descendants' orphans, so that none escapes. Linux alone can."""
    try:
        import ctypes

        return not ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    except (ImportError, OSError, AttributeError):
        return False


def descendants(group: Optional[int] = None) -> List[Process]:
    """Parents before their children. `group` adds a process group, to find orphans that went elsewhere."""
    if HAS_CHILDREN_FILES and group is None:
        found = children_of(os.getpid())
        for process in found:
            found += children_of(process.pid)
        return found
    children: Dict[int, List[Process]] = {}
    for process in all_processes():
        is_stray = process.group == group and process.parent != os.getpid()
        children.setdefault(os.getpid() if is_stray else process.parent, []).append(process)
    found = children.pop(os.getpid(), [])
    for process in found:
        found += children.pop(process.pid, [])
    return found


def listeners(family: List[Process], number: int, wrapper: Optional[int]) -> List[int]:
    """The topmost processes that handle a signal: a shell that does not would only die of it.

    `wrapper` is a shell that Trellis itself put around the command, and is passed over.
    """
    chosen, covered = [], set()
    for process in family:
        if process.parent in covered:
            covered.add(process.pid)
        elif not (process.pid == wrapper and process.name == b"sh") and process.catches(number):
            chosen.append(process.pid)
            covered.add(process.pid)
    return chosen


def children_of(pid: int) -> List[Process]:
    threads = b"/proc/%d/task" % pid
    lists = [read_file(b"%s/%s/children" % (threads, thread)) for thread in list_folder(threads)]
    return read_processes(b" ".join(lists).split())


def read_processes(pids: List[bytes]) -> List[Process]:
    processes = []
    for pid in pids:
        head, _, tail = read_file(b"/proc/%s/stat" % pid).rpartition(b")")
        if tail:
            processes.append(Process(int(pid), head.partition(b"(")[2], tail.split()))
    return processes


def all_processes() -> List[Process]:
    if HAS_PROC:
        return read_processes([name for name in list_folder(b"/proc") if name.isdigit()])
    import subprocess

    command = ["/bin/ps", "-A", "-o", "pid=", "-o", "state=", "-o", "ppid=", "-o", "pgid="]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as ps:
        rows = [line.split() for line in ps.communicate()[0].splitlines()]
    return [Process(int(row[0]), b"", row[1:]) for row in rows if int(row[0]) != ps.pid]
