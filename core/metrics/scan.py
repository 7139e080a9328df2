"""Reads metrics from logs on an SSH host, as lines.ts and scan-here.ts do on the client's machine.

The request is JSON on stdin, and carries the grammar. The answer holds only what is new, thinned.
"""

import base64
import json
import math
import os
import re
import signal
import struct
import sys
import time
from itertools import compress
from typing import IO, Any, Dict, Iterator, List, Optional, Pattern, Tuple

CHUNK_BYTES = 1 << 20
COLOUR = re.compile(rb"\x1b\[[ -?]*[@-~]")
FOLD = bytes.maketrans(b"123456789", b"000000000")
INFINITY = float("inf")

Bucket = List[float]
# Whether to try JSON, each pair's name and value, the step, the epoch, and a bar's two counts.
Layout = Tuple[bool, List[Tuple[slice, slice]], Optional[slice], Optional[slice], List[slice]]


class TooSlowError(Exception):
    """Python's patterns can backtrack for ever."""


class Grammar(Dict[bytes, Optional[Layout]]):
    """The layout of each shape, which is a line with every digit as 0. None for one that holds nothing."""

    def __init__(self, sources: Dict[str, str], limits: Dict[str, int]) -> None:
        super().__init__()
        self.patterns = {name: re.compile(source.encode()) for name, source in sources.items()}
        self.limits = limits

    def __missing__(self, shape: bytes) -> Optional[Layout]:
        if len(shape) > self.limits["lineBytes"]:
            return None
        if len(self) >= self.limits["layouts"]:
            self.clear()
        found = self.patterns["pair"].finditer(shape) if b"=" in shape or b":" in shape else iter(())
        pairs = [(slice(*pair.span(1)), slice(*pair.span(2))) for pair in found]
        step, epoch, bar = (self.spans(name, shape) for name in ("step", "epoch", "bar"))
        is_json = bool(self.patterns["json"].match(shape))
        layout = (is_json, pairs, step[0] if step else None, epoch[0] if epoch else None, bar)
        self[shape] = layout if any(layout) else None
        return self[shape]

    def spans(self, name: str, shape: bytes) -> List[slice]:
        found = self.patterns[name].search(shape)
        return [slice(*found.span(group + 1)) for group in range(found.re.groups)] if found else []

    def number(self, text: str) -> Optional[float]:
        return float(text) if self.patterns["number"].fullmatch(text.encode("utf-8", "replace")) else None


class Series:
    """The new values of one name. The first bucket may continue one that the client has."""

    def __init__(self, axis: str, count: int, last_x: float) -> None:
        self.axis, self.count, self.last_x = axis, count, last_x
        self.last = 0.0
        self.width = 1
        self.buckets: Dict[int, Bucket] = {}
        self.xs: List[float] = []
        self.ys: List[float] = []

    def add(self, value: float, step: Optional[float], epoch: Optional[float]) -> None:
        x = step if self.axis == "step" else epoch if self.axis == "epoch" else self.last_x + 1
        if x is not None:
            self.last_x = x
        self.xs.append(self.last_x)
        self.ys.append(value)

    def thin(self, most: int) -> None:
        xs, ys = self.xs, self.ys
        while self.count + len(ys) > self.width * most:
            narrow, self.buckets = self.buckets, {}
            self.width *= 2
            for index in sorted(narrow):
                self.merge(index // 2, narrow[index])
        start = 0
        while start < len(ys):
            index, used = divmod(self.count + start, self.width)
            end = start + self.width - used
            self.merge(index, bucket_of(xs[start:end], ys[start:end]))
            start = end
        self.count += len(ys)
        self.last = ys[-1] if ys else self.last
        self.xs, self.ys = [], []

    def merge(self, index: int, new: Bucket) -> None:
        old = self.buckets.setdefault(index, new)
        if old is not new:
            low, high = new if new[3] < old[3] else old, new if new[5] > old[5] else old
            self.buckets[index] = [old[0] + new[0], old[1] + new[1], *low[2:4], *high[4:6]]

    def encode(self) -> List[Any]:
        numbers = [self.last_x, self.last]
        numbers += [number for index in sorted(self.buckets) for number in self.buckets[index]]
        return [self.axis, self.count, text_of(struct.pack(f"<{len(numbers)}d", *numbers))]


def bucket_of(xs: List[float], ys: List[float]) -> Bucket:
    total = sum(ys)
    finite = ys if math.isfinite(total) else [y for y in ys if math.isfinite(y)]
    if not finite:
        return [sum(xs), total, 0, INFINITY, 0, -INFINITY]
    low, high = min(finite), max(finite)
    return [sum(xs), total, xs[ys.index(low)], low, xs[ys.index(high)], high]


class Reader:
    def __init__(self, grammar: Grammar, rules: Dict[str, Any], known: Dict[str, Any]) -> None:
        self.grammar, self.rules = grammar, rules
        self.finders: List[Pattern[str]] = [re.compile(source, re.ASCII) for source in rules["patterns"]]
        self.series = {name: Series(*state) for name, state in known["series"]}
        self.printed: Dict[bytes, Optional[Series]] = {}
        self.texts: Dict[str, str] = dict(known["texts"])
        self.announced: Optional[float] = known["epoch"]
        self.crowded: bool = known["crowded"]

    def read(self, lines: bytes) -> None:
        data = COLOUR.sub(b"", lines) if b"\x1b" in lines else lines
        layouts = list(map(self.grammar.__getitem__, data.translate(FOLD).splitlines()))
        every = zip(data.splitlines(), layouts)
        for line, layout in every if self.finders else compress(every, layouts):
            if layout:
                self.take(line, layout)
            elif len(line) <= self.grammar.limits["lineBytes"]:
                self.find(line, None, self.announced)
        for series in self.series.values():
            series.thin(self.grammar.limits["buckets"])

    def take(self, line: bytes, layout: Layout) -> None:
        is_json, pairs, step_at, epoch_at, bar = layout
        if bar and int(line[bar[0]]) < int(line[bar[1]]):
            return
        step = float(line[step_at]) if step_at else None
        epoch = float(line[epoch_at]) if epoch_at else self.announced
        if not pairs:
            self.announced = epoch
        if self.finders:
            self.find(line, step, epoch)
        if not self.rules["pairs"] or (is_json and self.take_json(line, step, epoch)):
            return
        for name_at, value_at in pairs:
            name = line[name_at]
            series = self.printed.get(name)
            if not series:
                series = self.named(name.decode("utf-8", "replace").replace(" ", "_"), step, epoch)
                if not series:
                    continue
                self.printed[name] = series
            series.add(float(line[value_at]), step, epoch)

    def take_json(self, line: bytes, step: Optional[float], epoch: Optional[float]) -> bool:
        try:
            whole = json.loads(line.decode("utf-8", "replace"), parse_int=float)
        except (ValueError, RecursionError):
            return False
        for name, value in self.numbers_in(whole, "", 1):
            series = None if name.startswith("=") else self.named(name, step, epoch)
            if series:
                series.add(value, step, epoch)
        return True

    def numbers_in(self, table: Dict[str, Any], prefix: str, depth: int) -> Iterator[Tuple[str, float]]:
        for key, given in table.items():
            value = self.grammar.number(given) if isinstance(given, str) else given
            if isinstance(value, float):
                yield prefix + key, value
            elif isinstance(value, dict) and depth < self.grammar.limits["depth"]:
                yield from self.numbers_in(value, f"{prefix}{key}.", depth + 1)

    def find(self, line: bytes, step: Optional[float], epoch: Optional[float]) -> None:
        decoded = line.decode("utf-8", "replace")
        for index, finder in enumerate(self.finders):
            found = finder.search(decoded)
            text = (found.group(min(1, finder.groups)) or "").strip() if found else ""
            if not text:
                continue
            key, number = f"={index}", self.grammar.number(text)
            series = None if number is None else self.named(key, step, epoch)
            if series and number is not None:
                self.texts.pop(key, None)
                series.add(number, step, epoch)
            else:
                self.texts[key] = text[: self.grammar.limits["textLength"]]

    def named(self, name: str, step: Optional[float], epoch: Optional[float]) -> Optional[Series]:
        if name not in self.series:
            full = len(self.series) >= self.grammar.limits["names"]
            if full and not name.startswith("=") and name not in self.rules["wanted"]:
                self.crowded = True
                return None
            axis = "step" if step is not None else "epoch" if epoch is not None else "count"
            self.series[name] = Series(axis, 0, 0)
        return self.series[name]


def scan(file: IO[bytes], log: Dict[str, Any], grammar: Grammar, deadline: float) -> Dict[str, Any]:
    def mark_at(end: int) -> str:
        start = max(0, end - grammar.limits["markBytes"])
        return text_of(os.pread(file.fileno(), end - start, start))

    size = os.fstat(file.fileno()).st_size
    afresh = mark_at(log["known"]["offset"]) != log["known"]["mark"]
    unread = {"offset": 0, "series": [], "texts": [], "epoch": None, "crowded": False}
    known: Dict[str, Any] = unread if afresh else log["known"]
    reader = Reader(grammar, log["rules"], known)
    offset, caught_up = known["offset"], True
    while offset < size and caught_up:
        data = os.pread(file.fileno(), min(CHUNK_BYTES, size - offset), offset)
        is_last = len(data) < CHUNK_BYTES or offset + len(data) == size
        whole = len(data) if is_last and log["ended"] else max(data.rfind(b"\n"), data.rfind(b"\r")) + 1
        # In processor time, so that a busy login node does not make a good pattern look slow.
        signal.setitimer(signal.ITIMER_VIRTUAL, grammar.limits["patternSeconds"] if reader.finders else 0)
        reader.read(data[:whole])
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        offset += whole if whole or is_last else len(data)
        if is_last:
            break
        caught_up = time.monotonic() < deadline
    return {
        "caughtUp": caught_up,
        "afresh": afresh,
        "scan": {
            "offset": offset,
            "mark": mark_at(offset),
            "epoch": reader.announced,
            "crowded": reader.crowded,
            "problem": None,
            "texts": list(reader.texts.items()),
            "series": [[name, *one.encode()] for name, one in reader.series.items() if one.buckets],
        },
    }


def text_of(data: bytes) -> str:
    return base64.b64encode(data).decode()


def give_up(*_: object) -> None:
    raise TooSlowError


def answers(request: Dict[str, Any]) -> Iterator[Dict[str, Any]]:
    grammar = Grammar(request["grammar"], request["limits"])
    deadline = time.monotonic() + request["seconds"]
    for log in request["logs"]:
        try:
            # Opening a pipe would wait for its writer.
            path = log["path"].encode("utf-8", "surrogateescape")
            with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK)) as file:
                yield scan(file, log, grammar, deadline)
        except (FileNotFoundError, NotADirectoryError):
            yield {}
        except OSError as error:
            yield {"problem": f"{error.strerror}: {log['path']}"}
        except re.error as error:
            yield {"pattern": f"Python, which reads logs there, does not take it ({error})"}
        except TooSlowError:
            yield {"pattern": "it backtracks for too long, as a repetition within a repetition does"}
        if time.monotonic() >= deadline:
            return


signal.signal(signal.SIGVTALRM, give_up)
json.dump(list(answers(json.loads(sys.stdin.buffer.read().decode()))), sys.stdout)
