"""Trains the network of model.py, and prints how it does on unseen points after each epoch."""

import argparse
import json
import os
import random
import signal
import sys
import threading

import model

# Each run works in a folder of its own, so runs never share this file.
CHECKPOINT = "checkpoint.json"


def save(epoch: int, weights: model.Weights) -> None:
    with open(CHECKPOINT + ".new", "w") as file:
        json.dump([epoch, weights], file)
    os.replace(CHECKPOINT + ".new", CHECKPOINT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lr", type=float, default=0.01, help="the learning rate")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--units", type=int, default=8, help="the size of the hidden layer")
    parser.add_argument("--epochs", type=int, default=20)
    args = parser.parse_args()

    time_is_short = threading.Event()
    if sys.platform != "win32":
        signal.signal(signal.SIGUSR1, lambda number, frame: time_is_short.set())

    data = random.Random(0)
    training, unseen = model.make_points(200, data), model.make_points(200, data)
    done, weights = 0, model.make_weights(args.units, random.Random(args.seed))
    if os.path.exists(CHECKPOINT):
        with open(CHECKPOINT) as file:
            done, weights = json.load(file)

    for epoch in range(done + 1, args.epochs + 1):
        # The order depends on the epoch alone, so a run that resumes ends as one that never stopped.
        for point in random.Random(f"{args.seed} {epoch}").sample(training, len(training)):
            model.learn(weights, point, args.lr)
        loss, accuracy = model.evaluate(weights, unseen)
        print(f"epoch={epoch} loss={loss:.4f} accuracy={accuracy:.3f}")
        if time_is_short.is_set():
            save(epoch, weights)
            # Failing is what asks for a restart.
            sys.exit("Saved; out of time.")
    save(args.epochs, weights)


if __name__ == "__main__":
    main()
