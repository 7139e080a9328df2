#!/usr/bin/env python3
"""Reads a planner's answer, and compares its tour with the best of all tours."""

import json
import sys
from itertools import permutations
from typing import List, Sequence


def length(tour: Sequence[int], towns: List[complex]) -> float:
    return sum(abs(towns[tour[place - 1]] - towns[town]) for place, town in enumerate(tour))


def main() -> None:
    answer = json.load(sys.stdin)
    towns = [complex(x, y) for x, y in answer["towns"]]
    if sorted(answer["tour"]) != list(range(len(towns))):
        print("verdict=invalid")
        return
    best = min(length((0, *rest), towns) for rest in permutations(range(1, len(towns))))
    found = length(answer["tour"], towns)
    print(f"length={found:.1f}")
    print(f"excess_percent={abs(100 * (found / best - 1)):.1f}")
    print("verdict=optimal" if found < best + 1e-6 else "verdict=detour")


if __name__ == "__main__":
    main()
