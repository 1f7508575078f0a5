"""Accuracy beyond the one measure: other runs, fewer channels, another reference, shorter windows, a warm start."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.physionet import TASKS, read, score, score_peer, show, subjects, take_of
from regrasp.decoding.decoder import Moment
from regrasp.decoding.labels import position
from regrasp.decoding.layout import Floats, Recording, Samples
from regrasp.decoding.model import Model
from regrasp.decoding.montage import SENSORIMOTOR, Montage
from regrasp.decoding.pipeline import Pipeline
from regrasp.game.level import load_level
from regrasp.game.ticks import Cutter, Grid
from regrasp.study.models import fit_model

EIGHT = ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4")
SIXTEEN = (*EIGHT, "FCz", "C5", "C1", "C2", "C6", "CP1", "CP2", "FC1")
_SHIFT, _SMOOTHNESS, _GAIN_SPREAD = 0.06, 0.25, 0.15  # electrodes of a row are 0.2 apart


def calibrated(name: str, runs: Sequence[Recording], *changes: str) -> Model:
    return fit_model(load_level(name, changes), [take_of(run, TASKS[name]) for run in runs[:2]])


def ours(
    name: str, model: Model, test: Recording, *changes: str, rests: Sequence[Samples] = (), again: bool = False
) -> float:
    """As `regrasp decode` does, after a warm start on these stretches of rest. `again` scores a second pass."""
    level, rate = load_level(name, changes), test.layout.rate
    montage, grid = Montage(test.layout, "left", "left"), Grid(level.tick, rate)
    pipeline = Pipeline(level.decoder.part(level.decoder.settings, montage, model.fit), level.decoder.settings, montage)
    for rest in rests:
        for samples in Cutter(grid).cut(rest):
            pipeline.tick(samples, Moment(use_as="baseline"))
        pipeline.restart()
    pipeline.decoder.end_baseline()
    if again:
        for samples in Cutter(grid).cut(test.samples):
            pipeline.tick(samples, Moment())
        pipeline.restart()
    ticks = (pipeline.tick(samples, Moment()) for samples in Cutter(grid).cut(test.samples))
    rows = [(grid.end(number) / rate, it.valid, it.values["intent"]) for number, it in enumerate(ticks, 1)]
    return score(np.array(rows), test, TASKS[name])


def another_cap(seed: int) -> Samples:
    """Mixes channels as if the cap sat about a centimetre off, and gives each a new gain."""
    random, places = np.random.default_rng(seed), np.array([position(label) for label in SENSORIMOTOR])

    def kernel(at: Floats) -> Floats:
        return np.asarray(1 + np.exp(-((at[:, np.newaxis] - places) ** 2).sum(axis=-1) / (2 * _SMOOTHNESS**2)))

    angle = random.uniform(0, 2 * np.pi)
    moved = kernel(places + _SHIFT * np.array([np.cos(angle), np.sin(angle)]))
    gains = np.exp(_GAIN_SPREAD * (random.standard_normal(len(places)) + random.standard_normal()))
    return np.asarray(np.linalg.solve(kernel(places) + 1e-4 * np.eye(len(places)), moved.T) * gains, np.float32)


def warm_starts(name: str, paths: Sequence[Path], seed: int) -> dict[str, float]:
    runs, cap = [read(path) for path in paths], another_cap(seed)
    model, moved = calibrated(name, runs), replace(runs[2], samples=runs[2].samples @ cap)
    between = [
        runs[1].samples[it.start : it.stop] @ cap for it in take_of(runs[1], TASKS[name]).examples if it.cue == "rest"
    ]
    scores = {
        "as shipped": ours(name, model, runs[2]),
        "cap moved": ours(name, model, moved),
        "cap moved, warm on run 8's rests": ours(name, model, moved, rests=between),
    }
    if (quiet_path := paths[2].with_name(paths[2].name.replace("R12", "R01"))).exists():
        quiet = read(quiet_path).samples
        scores |= {
            "those with run 1": scores["as shipped"],
            "  warm on its quiet minute": ours(name, model, runs[2], rests=[quiet]),
            "  the same, two minutes later": ours(name, model, runs[2], rests=[quiet], again=True),
            "  cold, two minutes later": ours(name, model, runs[2], again=True),
            "  cap moved": scores["cap moved"],
            "  cap moved, warm on that minute": ours(name, model, moved, rests=[quiet @ cap]),
        }
    return scores


def main(data: Path) -> bool:
    files = subjects(data)
    whole = [[read(path) for path in paths] for paths in files]
    sets = {
        "test on run 4": [[second, third, first] for first, second, third in whole],
        "test on run 8": [[first, third, second] for first, second, third in whole],
        "16 channels": [[read(path, SIXTEEN) for path in paths] for paths in files],
        "8 channels": [[read(path, EIGHT) for path in paths] for paths in files],
    }
    averaged = [
        [replace(it, samples=it.samples - it.samples.mean(axis=1, keepdims=True)) for it in runs] for runs in whole
    ]
    for name, task in TASKS.items():
        print(name)
        for label, recordings in sets.items():
            show(label, [ours(name, calibrated(name, runs), runs[2]) for runs in recordings])
            show("  MNE CSP + LDA", [score_peer(peers.csp_lda, runs, task) for runs in recordings])
            show("  pyRiemann", [score_peer(peers.riemann, runs, task) for runs in recordings])
        show("average reference", [ours(name, calibrated(name, runs), runs[2]) for runs in averaged])
        for change in "decoder.window=1 s", "decoder.window=500 ms":
            show(change, [ours(name, calibrated(name, runs, change), runs[2], change) for runs in whole])
        warm = [warm_starts(name, paths, seed) for seed, paths in enumerate(files)]
        for label in max(warm, key=len):
            show(label, [scores[label] for scores in warm if label in scores])
    return False
