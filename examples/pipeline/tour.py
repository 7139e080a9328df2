#!/usr/bin/env python3
"""Usage: tour.py nearest|two-opt < TOWNS

Reads a town's x and y from each line, and prints the towns and a round trip as JSON.
"""

import json
import sys
from itertools import combinations
from typing import List


def nearest(towns: List[complex]) -> List[int]:
    """Always goes on to the nearest town not yet seen."""
    tour = [0]
    while len(tour) < len(towns):
        unseen = [
            (abs(town - towns[tour[-1]]), index) for index, town in enumerate(towns) if index not in tour
        ]
        tour.append(min(unseen)[1])
    return tour


def two_opt(towns: List[complex]) -> List[int]:
    """Reverses stretches of the nearest-town tour for as long as that shortens it."""
    tour = nearest(towns)
    while shorten(tour, towns):
        pass
    return tour


def shorten(tour: List[int], towns: List[complex]) -> bool:
    for start, end in combinations(range(1, len(tour) + 1), 2):
        before, first, last, after = (
            towns[tour[place % len(tour)]] for place in (start - 1, start, end - 1, end)
        )
        if abs(before - last) + abs(first - after) < abs(before - first) + abs(last - after) - 1e-9:
            tour[start:end] = reversed(tour[start:end])
            return True
    return False


def main(planner: str) -> None:
    places = [[float(word) for word in line.split()] for line in sys.stdin if line.strip()]
    tour = {"nearest": nearest, "two-opt": two_opt}[planner]([complex(x, y) for x, y in places])
    print(json.dumps({"towns": places, "tour": tour}))


if __name__ == "__main__":
    main(*sys.argv[1:])
