"""The cgroup of a Slurm batch step. A task has one run at a time, so what the group gains is that run's."""

import os
from typing import Dict, Optional

from .files import read_file

# What processes hold, under the names of versions 2 and 1. The group's own peak would count the file cache.
HELD = (b"anon", b"file_mapped", b"total_rss", b"total_mapped_file")


class Cgroup:
    def __init__(self, memory: bytes, cpu: bytes) -> None:
        self.memory, self.cpu = memory, cpu
        self.bytes_before = 0
        self.seconds_before = 0.0

    def begin(self) -> None:
        self.bytes_before = self.held_bytes() or 0
        self.seconds_before = self.others_seconds()

    def memory_kb(self) -> Optional[int]:
        held = self.held_bytes()
        return None if held is None else max(0, held - self.bytes_before) // 1024

    def cpu_seconds(self) -> float:
        return self.others_seconds() - self.seconds_before

    def held_bytes(self) -> Optional[int]:
        table = read_table(self.memory + b"/memory.stat")
        return sum(table.get(name, 0) for name in HELD) if table else None

    def others_seconds(self) -> float:
        nanoseconds = int(read_file(self.cpu + b"/cpuacct.usage") or 0)
        used = nanoseconds / 1e9 or read_table(self.cpu + b"/cpu.stat").get(b"usage_usec", 0) / 1e6
        return used - sum(os.times()[:2])


def step_cgroup(listing: bytes = b"/proc/self/cgroup", root: bytes = b"/sys/fs/cgroup") -> Optional[Cgroup]:
    folders = {}
    for line in read_file(listing).splitlines():
        _, controllers, path = line.split(b":", 2)
        if b"/step_batch" in path:
            for controller in controllers.split(b","):
                folders[controller] = os.path.join(root, controllers) + path
    memory = folders.get(b"memory", folders.get(b""))
    return None if memory is None else Cgroup(memory, folders.get(b"cpuacct", memory))


def read_table(path: bytes) -> Dict[bytes, int]:
    words = read_file(path).split()
    return {name: int(value) for name, value in zip(words[::2], words[1::2]) if value.isdigit()}
