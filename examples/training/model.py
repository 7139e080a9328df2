"""A network with one hidden layer, which tells the inside of a ring from its outside."""

import math
import random
from typing import List, Tuple

Point = Tuple[float, float, int]
# For each hidden unit: its weights for x and y, its bias, and its weight in the output.
Weights = List[List[float]]


def make_points(count: int, rng: random.Random) -> List[Point]:
    """Points of a square, labelled 1 within a circle whose edge is a little blurred."""
    places = [(rng.uniform(-2, 2), rng.uniform(-2, 2)) for _ in range(count)]
    return [(x, y, int(math.hypot(x, y) + rng.gauss(0, 0.1) < 1.5)) for x, y in places]


def make_weights(units: int, rng: random.Random) -> Weights:
    return [[rng.gauss(0, 0.7) for _ in range(4)] for _ in range(units)]


def predict(weights: Weights, x: float, y: float) -> Tuple[float, List[float]]:
    """The chance that a point lies inside, and each hidden unit's output."""
    hidden = [math.tanh(a * x + b * y + bias) for a, b, bias, _ in weights]
    score = sum(unit[3] * output for unit, output in zip(weights, hidden))
    return (1 + math.tanh(score / 2)) / 2, hidden


def learn(weights: Weights, point: Point, rate: float) -> None:
    """One step of gradient descent on the cross-entropy."""
    x, y, label = point
    chance, hidden = predict(weights, x, y)
    for unit, output in zip(weights, hidden):
        slope = (chance - label) * unit[3] * (1 - output * output)
        for index, gradient in enumerate((slope * x, slope * y, slope, (chance - label) * output)):
            unit[index] -= rate * gradient


def evaluate(weights: Weights, points: List[Point]) -> Tuple[float, float]:
    """The mean cross-entropy, and the share of points on the right side."""
    right = [abs(1 - label - predict(weights, x, y)[0]) for x, y, label in points]
    loss = -sum(math.log(max(chance, 1e-12)) for chance in right) / len(right)
    return loss, sum(chance > 0.5 for chance in right) / len(right)
