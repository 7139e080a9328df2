"""Making the project's files appear in a run's folder, and clearing them away again.

A run may write to any file that it sees, so it gets copies. Those that it leaves untouched are kept for the
worker's next run, since moving a file costs a fraction of copying it.
"""

import fcntl
import os
import stat
from typing import Dict, List, Optional, Tuple

from .files import APPEND, list_folder, make_folder, remove_file, set_writable, write_all, write_file
from .plan import Plan, Program, Run

# Beyond these a file or a folder is a link to the read-only snapshot.
MOST_FILES_A_FOLDER = 1000
MOST_BYTES_A_FILE = 4 * 2**20
MOST_BYTES = 64 * 2**20
IN_USE = b".trellis-in-use-"


class Copy:
    def __init__(self, name: bytes, source: bytes, found: os.stat_result) -> None:
        self.name, self.source, self.size = name, source, found.st_size
        self.mode = stat.S_IMODE(found.st_mode) | stat.S_IWUSR
        # A second back, so that a write shows even where the clock or the file system is coarse.
        self.seconds = int(found.st_mtime) - 1
        # Where an untouched copy waits for the next run.
        self.spare: Optional[bytes] = None

    def make(self, path: bytes) -> None:
        target = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, self.mode)
        try:
            source = os.open(self.source, os.O_RDONLY)
            try:
                for _ in range(0, self.size, 2**18):
                    write_all(target, os.read(source, 2**18))
            finally:
                os.close(source)
        finally:
            os.close(target)
        os.utime(path, (self.seconds, self.seconds))

    def matches(self, found: os.stat_result) -> bool:
        is_same = found.st_size == self.size and found.st_mtime == self.seconds
        return is_same and stat.S_ISREG(found.st_mode) and (found.st_mode ^ self.mode) & stat.S_IRWXU == 0


class View:
    """What appears in a folder. Names begin with a slash."""

    def __init__(self, program: Program) -> None:
        self.folders: List[bytes] = []
        self.copies: List[Copy] = []
        self.linked_folders: List[bytes] = []
        self.links = {b"/" + name: target for name, target in program.links.items()}
        # Nothing is read-only to root.
        self.may_link = os.geteuid() != 0
        files: List[Tuple[bytes, bytes]] = []
        if program.project:
            self.folders, files, links = self.walk(program.project, b"")
            self.links.update(links)
        total = 0
        copies = [Copy(name, source, os.stat(source)) for name, source in files]
        for copy in sorted(copies, key=lambda copy: copy.size):
            total += copy.size
            if self.may_link and (copy.size > MOST_BYTES_A_FILE or total > MOST_BYTES):
                self.links[copy.name] = copy.source
            else:
                self.copies.append(copy)

    def walk(
        self, source: bytes, name: bytes
    ) -> Tuple[List[bytes], List[Tuple[bytes, bytes]], Dict[bytes, bytes]]:
        """A folder's folders, files and links."""
        folders, files, links = [], [], {}
        for entry in os.scandir(source):
            inner = name + b"/" + entry.name
            if inner in self.links:
                continue
            if entry.is_symlink():
                links[inner] = os.readlink(entry.path)
            elif entry.is_dir():
                below = self.walk(entry.path, inner)
                if self.may_link and len(below[1]) + len(below[2]) > MOST_FILES_A_FOLDER:
                    links[inner] = entry.path
                    self.linked_folders.append(entry.path)
                else:
                    folders += [inner] + below[0]
                    files += below[1]
                    links.update(below[2])
            else:
                files.append((inner, entry.path))
        return folders, files, links


class Stage:
    def __init__(self, plan: Plan) -> None:
        self.views: Dict[Tuple[object, ...], View] = {}
        self.spares = b"%s/spare.%s.%d" % (plan.folder, os.fsencode(os.uname().nodename), os.getpid())
        self.keeps_spares = plan.header["job"] is None or plan.header["job"]["runsPerTask"] > 1

    def view_of(self, program: Program) -> View:
        key = (program.project, *program.links.items())
        if key not in self.views:
            self.views[key] = View(program)
        return self.views[key]

    def appear(self, run: Run, folder: bytes) -> None:
        """What the folder already has stays: it was made by an earlier start, or earlier in the pipeline."""
        view = self.view_of(run.program)
        with Turn(run, folder):
            if run.work_place:
                write_file(b"%s/%s%d" % (folder, IN_USE, run.id), "")
            present = {b"/" + name for name in os.listdir(folder)}
            for name in view.folders:
                if name not in present and not is_under_file(folder, name):
                    os.mkdir(folder + name)
                else:
                    present.update(name + b"/" + inner for inner in list_folder(folder + name))
            for copy in view.copies:
                try:
                    if copy.name in present:
                        continue
                    if copy.spare:
                        os.rename(copy.spare, folder + copy.name)
                        copy.spare = None
                    else:
                        copy.make(folder + copy.name)
                except NotADirectoryError:
                    continue
            for source in view.linked_folders:
                if os.access(source, os.W_OK):
                    set_writable(source, False)
            for name, target in view.links.items():
                if name not in present and not is_under_file(folder, name):
                    os.symlink(target, folder + name)

    def clear(self, run: Run, folder: bytes) -> None:
        """The run may have done anything to its folder, so whatever fails here is left as it is."""
        try:
            view = self.view_of(run.program)
            with Turn(run, folder):
                if run.work_place:
                    remove_file(b"%s/%s%d" % (folder, IN_USE, run.id))
                    if any(name.startswith(IN_USE) for name in list_folder(folder)):
                        return
                self.take_back(view, folder)
        except OSError:
            return

    def take_back(self, view: View, folder: bytes) -> None:
        if self.keeps_spares:
            make_folder(self.spares)
        for name, target in view.links.items():
            if os.path.islink(folder + name) and os.readlink(folder + name) == target:
                remove_file(folder + name)
        for copy in view.copies:
            path = folder + copy.name
            try:
                found = os.lstat(path)
                if not copy.matches(found):
                    continue
                if self.keeps_spares and found.st_nlink == 1:
                    spare = b"%s/%d" % (self.spares, id(copy))
                    os.rename(path, spare)
                    copy.spare = spare
                else:
                    os.unlink(path)
            except OSError:
                continue
        for name in reversed([b""] + view.folders):
            # Compiled copies of the project's modules.
            if b"__pycache__" in list_folder(folder + name) and not os.path.islink(folder + name):
                remove_flat_folder(folder + name + b"/__pycache__")
            if name:
                remove_if_empty(folder + name)

    def close(self) -> None:
        remove_flat_folder(self.spares)


class Turn:
    """The later runs of a pipeline share a folder. Where files can be locked, they take turns at it."""

    def __init__(self, run: Run, folder: bytes) -> None:
        self.file = os.open(folder + b"/stdout", APPEND, 0o666) if run.work_place else None

    def __enter__(self) -> None:
        try:
            if self.file is not None:
                fcntl.flock(self.file, fcntl.LOCK_EX)
        except OSError:
            return

    def __exit__(self, *_: object) -> None:
        if self.file is not None:
            os.close(self.file)


def is_under_file(folder: bytes, name: bytes) -> bool:
    """As when the project has a folder named like one of the run's own files."""
    return not os.path.isdir(folder + os.path.dirname(name))


def remove_flat_folder(path: bytes) -> None:
    for name in [] if os.path.islink(path) else list_folder(path):
        remove_file(path + b"/" + name)
    remove_if_empty(path)


def remove_if_empty(path: bytes) -> None:
    try:
        os.rmdir(path)
    except OSError:
        return
