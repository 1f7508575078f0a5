"""regrasp play"""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from regrasp.commands.output import result, say
from regrasp.console.beside import console_beside
from regrasp.decoding.errors import InputError
from regrasp.decoding.model import Model
from regrasp.live.desk import Desk
from regrasp.live.loop import SessionError
from regrasp.live.preparation import prepare
from regrasp.live.request import Prepared, Request, Say
from regrasp.live.session import Ending, play
from regrasp.study.files import unused
from regrasp.study.models import save_model
from regrasp.study.record import Record, open_record
from regrasp.study.reports.calibration import verdict_lines, write_calibration_report, write_calibration_report_apart
from regrasp.study.reports.wording import clock
from regrasp.study.summary import summarise, summary_lines


def run_play(request: Request, *, as_json: bool) -> None:
    prepared = prepare(request, say)
    with console_beside(request, None, say) as desk:
        play_and_tell(prepared, desk.relaying(say) if desk else say, desk, as_json=as_json)


def play_and_tell(prepared: Prepared, tell: Say, desk: Desk | None, *, as_json: bool) -> None:
    ending = play(prepared, tell, lambda model: keep_model(model, prepared.out, hurry=not prepared.request.fast), desk)
    record = open_record(ending.record, skim=True)
    facts, lines = _outcome(record, ending, [*prepared.resumes, record])
    result(facts, lines, as_json=as_json)
    if desk:
        desk.tell("said", "\n".join(lines))
    if ending.failure:
        raise ending.failure


def keep_model(model: Model, record: Path, *, hurry: bool) -> None:
    """Tell the verdict, and save the model and its maps beside the record. The record holds the model too."""
    path = unused(record.with_suffix(".model.json"))
    page = unused(record.with_suffix(".calibration.html"))
    for line in verdict_lines(model):
        say(line)
    try:
        save_model(model, path)
    except (InputError, OSError) as error:
        raise SessionError(f"The model could not be saved. {error}") from None
    (write_calibration_report_apart if hurry else write_calibration_report)(model, page)
    say(f"Model: {path}\nIts maps: {page}")


def _outcome(record: Record, ending: Ending, session: list[Record]) -> tuple[dict[str, Any], list[str]]:
    header = record.header
    seconds, held = record.seconds + ending.lost_seconds, record.held_seconds + ending.lost_seconds
    summary = summarise(session)
    facts = {
        "record": str(record.path.absolute()),
        "trials": len(record.results),
        "hits": record.hits,
        "seconds": round(seconds, 3),
        "held_seconds": round(held, 3),
        "ended": ending.cause,
        "affected": header.setup.affected,
        "session": header.session,
        "resumed": header.resumes is not None,
        "own": asdict(summary),
    }
    opening = f"{record.hits} hits in {len(record.results)} trials, in {clock(seconds)}"
    lines = [f"{opening}, of which {clock(held)} was held." if held else f"{opening}."]
    return facts, [*lines, *summary_lines(summary), f"Record: {record.path}"]
