"""Finding a run's processes."""

import os
from typing import Dict, List, Set

from .files import read_file


def descendants(roots: Dict[bytes, int]) -> Dict[int, Set[int]]:
    """The live processes under each root: by parentage, or for orphans by an inherited variable."""
    trees: Dict[int, Set[int]] = {pid: set() for pid in roots.values()}
    if not roots or not os.path.isdir("/proc"):
        return trees
    children: Dict[int, List[int]] = {}
    for name in filter(bytes.isdigit, os.listdir(b"/proc")):
        fields = read_file(b"/proc/%s/stat" % name).rpartition(b")")[2].split()
        if fields:
            children.setdefault(int(fields[1]), []).append(int(name))
        for variable in read_file(b"/proc/%s/environ" % name).split(b"\0"):
            if variable in roots:
                trees[roots[variable]].add(int(name))
    for root, tree in trees.items():
        if root in children.get(os.getpid(), []):
            tree.add(root)
        unvisited = list(tree)
        while unvisited:
            found = children.pop(unvisited.pop(), [])
            tree.update(found)
            unvisited.extend(found)
    return trees
