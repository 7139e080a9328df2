"""Matches patterns in the dialect of glob.ts. Python's own glob skips dot files and has no limits."""

import fnmatch
import os
import re
from typing import Dict, Set

from trellis_calls import Call, Refusal, Reply, raw, readable

# Whether each path is a folder.
Found = Dict[str, bool]


def glob(call: Call, folder: str, pattern: str, limits: Dict[str, int]) -> Reply:
    segments = [part for part in pattern.split("/") if part]
    if segments[-1:] == ["**"]:
        segments.append("*")
    search = Search(call, limits)
    found = {folder: True}
    for segment in segments:
        found = search.step(found, segment)
    search.demand(len(found), "matches")
    return list(found.items()), b""


class Search:
    def __init__(self, call: Call, limits: Dict[str, int]) -> None:
        self.call = call
        self.limits = limits
        self.entries = 0
        self.listings: Dict[str, Found] = {}

    def step(self, start: Found, segment: str) -> Found:
        found: Found = {}
        for folder in (path for path, is_folder in start.items() if is_folder):
            literal = os.path.normpath(os.path.join(folder, segment))
            if segment == "**":
                self.descend(folder, set(), found)
            elif not re.search(r"[*?]", segment) and os.path.exists(raw(literal)):
                found[literal] = os.path.isdir(raw(literal))
            elif re.search(r"[*?[]", segment):
                for name, is_folder in self.children(folder).items():
                    if fnmatch.fnmatchcase(name, segment):
                        found[os.path.join(folder, name)] = is_folder
        return found

    def demand(self, count: int, limit: str) -> None:
        if count > self.limits[limit]:
            raise Refusal("ELIMIT", limit)

    def descend(self, folder: str, above: Set[bytes], found: Found) -> None:
        """`above` holds real paths, so that a link back up is not followed."""
        real = os.path.realpath(raw(folder))
        if folder in found or real in above:
            return
        found[folder] = True
        for name, is_folder in self.children(folder).items():
            if is_folder:
                self.descend(os.path.join(folder, name), above | {real}, found)

    def children(self, folder: str) -> Found:
        if folder not in self.listings:
            self.call.check()
            try:
                entries = list(os.scandir(raw(folder)))
            except OSError:
                entries = []
            self.entries += len(entries)
            self.demand(self.entries, "entries")
            self.listings[folder] = {
                readable(entry.name): entry.is_dir()
                for entry in entries
                if not entry.is_symlink() or os.path.exists(entry.path)
            }
            self.demand(len(self.listings), "folders")
        return self.listings[folder]
