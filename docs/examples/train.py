"""Train a small network on proven optima, and score it beside the classic rivals.

    python docs/examples/train.py [FOLDER] [TRAINING DROPS] [TEST DROPS]

It needs only NumPy. One hidden layer gives every link a score, and each user takes its highest.
"""

import sys
from pathlib import Path

import numpy as np

import eea_bench

SCENARIO, OBJECTIVE = eea_bench.Scenario(cells=3), "log-rate"
RIVALS = ("max-sinr", "best-bias", "best-response", "dual-pricing", "dual-descent")
HIDDEN, EPOCHS = 16, 300


def features(data):
    """A row for each permitted link: its rate, and how crowded its station is likely to be."""
    permitted = data["permitted"]
    rate = data["rate"] * permitted
    columns = [np.log(rate + 1e-9) - np.log(rate.max(axis=1, keepdims=True) + 1e-9)]
    load = np.ones_like(rate[..., :1])
    for _ in range(3):  # Users spread over the stations in proportion to what they would get.
        liking = (rate / load) ** 2
        share = liking / (liking.sum(axis=1, keepdims=True) + 1e-30)
        load = np.sqrt(load * (0.5 + share.sum(axis=2, keepdims=True)))
        columns += [share, np.broadcast_to(np.log(load), rate.shape)]
    return np.column_stack([each[permitted] for each in columns] + [np.ones(permitted.sum())])


def train(data):
    """Cross-entropy between each user's softmax over its links and the optimum's choice."""
    x, (drop, station, user) = features(data), np.nonzero(data["permitted"])
    chosen = data["assignment"][drop, user] == station
    owner, counts = drop * data["rate"].shape[2] + user, data["proven"][drop]
    rng = np.random.default_rng(0)
    inner, outer = rng.normal(0, 0.3, (x.shape[1], HIDDEN)), rng.normal(0, 0.3, HIDDEN)
    squares = [0.0, 0.0]
    for epoch in range(EPOCHS):
        hidden = np.maximum(x @ inner, 0)
        odds = np.exp(np.clip(hidden @ outer, -60, 60))
        error = (odds / np.bincount(owner, odds)[owner] - chosen) * counts
        gradients = x.T @ (error[:, None] * outer * (hidden > 0)), hidden.T @ error
        for at, (weights, gradient) in enumerate(zip((inner, outer), gradients, strict=True)):
            squares[at] = 0.9 * squares[at] + 0.1 * gradient**2  # RMSprop
            weights -= 0.03 * (1 - epoch / EPOCHS) * gradient / (np.sqrt(squares[at]) + 1e-9)
    return inner, outer


def scores_of(data, inner, outer):
    scores = np.full(data["rate"].shape, -np.inf)
    scores[data["permitted"]] = np.maximum(features(data) @ inner, 0) @ outer
    return scores


def answers_of(rival, data):
    answers = np.full(data["assignment"].shape, -1)
    for row, drop in zip(answers, data["drop"], strict=True):
        instance = eea_bench.generate(SCENARIO, seed=data["seed"].item(), drop=drop)
        row[: instance.user_count] = eea_bench.solve(
            instance, rival, objective=OBJECTIVE
        ).assignment
    return answers


def main(folder="learning", training=300, testing=100):
    files = {split: Path(folder, f"{split}.npz") for split in ("train", "test")}
    for (split, file), count in zip(files.items(), (training, testing), strict=True):
        eea_bench.make_dataset(file, int(count), SCENARIO, split=split, objective=OBJECTIVE)
    known, unseen = (dict(np.load(file)) for file in files.values())

    predictions = {"learned": scores_of(unseen, *train(known))}
    predictions |= {rival: answers_of(rival, unseen) for rival in RIVALS}
    print(f"{'':15}{'mean gap':>10}{'worst gap':>11}{'feasible':>10}")
    for name, predicted in predictions.items():
        found = eea_bench.check_predictions(files["test"], predicted)
        print(f"{name:15}{found.mean_gap:10.3%}{found.worst_gap:11.3%}{found.feasible_share:10.0%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
