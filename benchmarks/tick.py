"""The processor time of one whole tick, at 64 channels and 1000 Hz, against the peers' decoding alone.

Ours is the live loop's: signal quality, decoder, rule, the gate, and the record. A real port is served by a thread of
its own, outside the tick, so here the driver sends nothing; latency.py takes in the port.
Everybody takes turns in short rounds, so that all meet the same load.
"""

import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.budget import at_least
from benchmarks.simulated import large_cap
from regrasp.decoding.examples import Take
from regrasp.decoding.layout import Floats, Samples
from regrasp.decoding.montage import SENSORIMOTOR
from regrasp.devices.drivers.arduino import Arduino
from regrasp.devices.link import Plug
from regrasp.game.engine import Engine, Setup
from regrasp.game.lease import Outputs
from regrasp.game.level import load_level
from regrasp.game.table import Columns
from regrasp.live.devices import Devices
from regrasp.live.preparation import prepare
from regrasp.live.request import Request
from regrasp.live.session import _header
from regrasp.study.models import fit_model, save_model
from regrasp.study.recorder import Recorder

BUDGET = 2.5
TICK_SAMPLES, TICKS_A_ROUND = 50, 60
PLAY = {"hand": "session=[{do: play, with: [hand]}]", "grasp": "session=[{do: lift, trials: 30, with: [hand]}]"}

Step = Callable[[Samples], object]


class Unwired(Arduino):
    def act(self, outputs: Outputs, until: float) -> Outputs:
        return outputs


@contextmanager
def whole_tick(name: str, take: Take) -> Iterator[Step]:
    with tempfile.TemporaryDirectory() as folder:
        save_model(fit_model(load_level(name), [take]), model := Path(folder, "model.json"))
        request = Request(
            name,
            "sim",
            model,
            "left",
            out=Path(folder, "record.xdf"),
            assignments=[PLAY[name]],
            devices=["hand=sim"],
            fast=True,
        )
        prepared = prepare(request, lambda _: None)
        prepared = replace(prepared, equipment=replace(prepared.equipment, plugs=(Plug(Unwired, ("hand",), None),)))
        level, setup = prepared.level, Setup("left", take.montage.layout, prepared.model)
        engine, columns = Engine(level, prepared.plan, setup), Columns(level.evidence, level.rule.part.gives)
        with (
            closing(Devices(prepared, None)) as devices,
            closing(Recorder(prepared.out, _header(prepared, setup, devices), columns, engine.grid)) as recorder,
        ):
            devices.recorder = recorder

            def step(samples: Samples) -> None:
                engine.look_ahead()
                for command in devices.before(engine, samples):
                    recorder.add(None, engine.feed(command))
                items = engine.feed(samples)
                devices.after(engine, items)
                recorder.add(samples, items)

            yield step
            if engine.ended or engine.holds.causes or devices.status().state != "armed":
                raise RuntimeError("The session was not being played, so its ticks say nothing.")


def microseconds(steps: Mapping[str, Step], samples: Samples) -> dict[str, Floats]:
    """Each round's mean tick. A round is long enough to hold its share of the record's writes."""
    rounds: dict[str, list[float]] = {name: [] for name in steps}
    for ticks in samples.reshape(-1, TICKS_A_ROUND, TICK_SAMPLES, samples.shape[1]):
        for name, step in steps.items():
            began = time.thread_time()
            for tick in ticks:
                step(tick)
            rounds[name].append((time.thread_time() - began) * 1e6 / len(ticks))
    return {name: np.array(times) for name, times in rounds.items()}


def main() -> bool:
    take = large_cap(load_level("hand"))
    steps: dict[str, Step] = {
        name: peers.Online(train, take) for name, train in peers.with_mne_rt({"MNE CSP + LDA": peers.csp_lda}).items()
    }
    steps["pyRiemann, 21 channels"] = peers.Online(peers.riemann, take, take.montage.columns(SENSORIMOTOR))
    with whole_tick("hand", take) as hand, whole_tick("grasp", take) as grasp:
        costs = microseconds(steps | {"hand, whole tick": hand, "grasp, 21 channels, whole tick": grasp}, take.samples)
    for name, cost in costs.items():
        print(f"  {name:32} {np.median(cost):6.0f} us")
    # Round by round, since the machine's speed can change from one to the next.
    first = float(np.median(costs["MNE CSP + LDA"] / costs["hand, whole tick"]))
    second = float(np.median(costs["pyRiemann, 21 channels"] / costs["grasp, 21 channels, whole tick"]))
    return at_least("hand, faster than MNE", first, BUDGET) | at_least("grasp, faster than pyRiemann", second, BUDGET)
