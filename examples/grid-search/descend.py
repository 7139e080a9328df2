#!/usr/bin/env python3
"""Minimises Rosenbrock's function by gradient descent with momentum."""

import argparse
import json
from typing import Tuple

STEPS = 2000


def loss(x: float, y: float) -> float:
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2


def gradient(x: float, y: float) -> Tuple[float, float]:
    return 2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rate", type=float, required=True)
    parser.add_argument("--momentum", type=float, required=True)
    parser.add_argument("--start", type=float, nargs=2, required=True)
    options = parser.parse_args()

    x, y = options.start
    speed_x = speed_y = 0.0
    for step in range(STEPS):
        if step % 200 == 0:
            print(f"step {step:4}: loss {loss(x, y):.6g}")
        slope_x, slope_y = gradient(x, y)
        speed_x = options.momentum * speed_x - options.rate * slope_x
        speed_y = options.momentum * speed_y - options.rate * slope_y
        x, y = x + speed_x, y + speed_y
    print(json.dumps({"loss": loss(x, y), "x": x, "y": y}))


if __name__ == "__main__":
    main()
