"""What a user asks of a session, and what that has become by the time it can start."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from regrasp.decoding.decoder import State
from regrasp.decoding.layout import Recording
from regrasp.decoding.model import Model
from regrasp.decoding.sides import Side
from regrasp.devices.rig import Rig
from regrasp.game.level import Level
from regrasp.game.plan import Plan
from regrasp.game.seam import Seam, live
from regrasp.game.words import Language
from regrasp.live.equipment import Equipment
from regrasp.study.course import Next, Session
from regrasp.study.header import Seal
from regrasp.study.participant import Participant
from regrasp.study.record import Record

Say = Callable[[str], None]


@dataclass(frozen=True)
class Request:
    """The flags of `regrasp play`."""

    level: str
    eeg: str
    model: Path | None = None
    affected: Side | None = None
    events: str | None = None
    out: Path | None = None
    seed: int | None = None
    yoke: Path | None = None
    rig: Path | None = None
    participant: Path | None = None
    assignments: Sequence[str] = ()
    short: bool = False
    headless: bool = False
    fast: bool = False
    new_session: bool = False
    recalibrate: bool = False
    warm_start: bool = False
    devices: Sequence[str] = ()
    arm: bool = False
    bench: bool = False
    browser: bool = True  # whether to open the console's page
    devices_required: Sequence[str] = ()  # a study's: the roles without which it does not play


@dataclass(frozen=True)
class Enrolment:
    """A study keeps its participants' records itself, and yokes their sessions itself."""

    folder: Path
    sessions: Sequence[Session]
    next: Next


@dataclass(frozen=True)
class Prepared:
    request: Request
    level: Level
    rig: Rig
    plan: Plan
    affected: Side
    seed: int
    out: Path
    model: Model | None = None
    model_name: str = "the model"
    carried: Mapping[str, State] = field(default_factory=dict)
    recording: Recording | None = None
    participant: Participant | None = None
    look: Mapping[str, Any] = field(default_factory=dict)
    language: Language = field(default_factory=Language)
    garden: float = 0.0
    session: int | None = None
    resumes: Sequence[Record] = ()
    seam: Seam = live
    donor: tuple[str, str] | None = None  # its id, and the hash of its file
    equipment: Equipment = field(default_factory=Equipment)
    seal: Seal | None = None  # in a blinded study
