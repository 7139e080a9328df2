#!/usr/bin/env python3
"""Usage: sort.py ALGORITHM SIZE DISORDER

Sorts SIZE numbers, of which the share DISORDER are out of place.
Prints the number of comparisons that it made, then the sorted numbers.
"""

import os
import random
import sys
from typing import Callable, List

Less = Callable[[int, int], bool]


def insertion(numbers: List[int], less: Less) -> List[int]:
    result: List[int] = []
    for number in numbers:
        place = len(result)
        while place > 0 and less(number, result[place - 1]):
            place -= 1
        result.insert(place, number)
    return result


def merge(numbers: List[int], less: Less) -> List[int]:
    if len(numbers) < 2:
        return numbers
    middle = len(numbers) // 2
    left, right = merge(numbers[:middle], less), merge(numbers[middle:], less)
    largest_first = []
    while left and right:
        largest_first.append(left.pop() if less(right[-1], left[-1]) else right.pop())
    return left + right + largest_first[::-1]


def quick(numbers: List[int], less: Less) -> List[int]:
    if len(numbers) < 2:
        return numbers
    middle = len(numbers) // 2
    smaller: List[int] = []
    larger: List[int] = []
    for number in numbers[:middle] + numbers[middle + 1 :]:
        (smaller if less(number, numbers[middle]) else larger).append(number)
    return quick(smaller, less) + [numbers[middle]] + quick(larger, less)


def make_list(size: int, disorder: float) -> List[int]:
    # Each repetition gets a list of its own, and every algorithm gets the same ones.
    chance = random.Random(os.environ.get("TRELLIS_REPEAT", "0"))
    return [chance.randrange(size) if chance.random() < disorder else place for place in range(size)]


def main(algorithm: str, size: str, disorder: str) -> None:
    comparisons = 0

    def less(first: int, second: int) -> bool:
        nonlocal comparisons
        comparisons += 1
        return first < second

    sort = {"insertion": insertion, "merge": merge, "quick": quick}[algorithm]
    result = sort(make_list(int(size), float(disorder)), less)
    print(f"{algorithm} sort of {size} numbers took {comparisons} comparisons")
    print(*result, sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
