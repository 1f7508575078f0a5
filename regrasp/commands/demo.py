"""regrasp demo"""

from dataclasses import replace
from pathlib import Path

from regrasp.commands.output import say, show
from regrasp.commands.replay import export_video
from regrasp.decoding.errors import InputError
from regrasp.game.display.errors import DisplayError
from regrasp.game.display.window import screen_available
from regrasp.game.level import load_level
from regrasp.live.preparation import prepare
from regrasp.live.request import Request
from regrasp.live.session import Ending, play
from regrasp.study.files import require_new, unused, write_new
from regrasp.study.models import save_model
from regrasp.study.record import open_record
from regrasp.study.reports.calibration import verdict_lines
from regrasp.study.reports.session import brief_report
from regrasp.study.summary import hindsight_of, summarise, summary_lines

_PATIENT = "sim:skill=0.9"


def run_demo(level_name: str, folder: Path | None, *, headless: bool) -> None:
    level = load_level(level_name)
    folder = folder or unused(Path("regrasp-demo"))
    calibration, model, record, video, report = (
        folder / name for name in ("calibration.xdf", "model.json", "session.xdf", "session.mp4", "report.html")
    )
    for path in calibration, model, record, video, report:
        require_new(path)
    say(f"{level.name}, played by a simulated patient with a weak right hand.")
    request = Request(level_name, _PATIENT, affected="right", out=record, seed=1, short=True, headless=True, fast=True)
    if any(block.use_as for block in level.blocks.values()):
        _calibrate(replace(request, out=calibration, seed=2), model)
        request = replace(request, model=model)
    roles = dict.fromkeys(role for block in level.blocks.values() for role in block.devices)
    request = replace(request, devices=[f"{role}=sim" for role in roles])
    ending = None if headless or not screen_available() else _in_window(replace(request, headless=False, fast=False))
    drawn = ending is not None
    ending = ending or play(prepare(request, say), say)
    if ending.failure:
        raise ending.failure
    show([f"Record: {record}"])
    _report(record, report)
    if not drawn:
        say("Drawing the session as a video.")
        export_video(open_record(record), video)
        show([f"Video: {video}"])


def _report(record: Path, path: Path) -> None:
    session = [open_record(record)]
    past = hindsight_of(session)
    summary = summarise(session, past)
    write_new(path, brief_report(session, past, summary, []))
    show([*summary_lines(summary), f"Report: {path}"])


def _calibrate(request: Request, path: Path) -> None:
    """Off the screen and at full speed, so that the game itself comes at once."""
    prepared = prepare(request, say)
    plan = tuple(phase for phase in prepared.plan if phase.calibration)
    ending = play(replace(prepared, plan=plan), lambda text: None)
    model = open_record(ending.record).model
    if ending.failure or model is None:
        raise ending.failure or InputError("The level's calibration made no model.")
    save_model(model, path)
    say(verdict_lines(model)[0])


def _in_window(request: Request) -> Ending | None:
    try:
        return play(prepare(request, say), say)
    except DisplayError as error:
        say(f"{error} The demo goes on without a window.")
        return None
