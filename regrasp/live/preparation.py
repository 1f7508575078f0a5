"""From what the user asked for to a session that is ready to start. All that can be refused early is refused here."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from regrasp.decoding.errors import InputError
from regrasp.decoding.model import Model
from regrasp.decoding.sides import Side
from regrasp.devices.sources import is_live, kind_of
from regrasp.game.compiler import compile_plan, warm_start
from regrasp.game.cues import absent_cues, cued_spans, parse_event_map, plan_from_cues
from regrasp.game.demonstration import with_demonstration
from regrasp.game.document import load_document
from regrasp.game.level import Level, load_level
from regrasp.game.plan import Plan
from regrasp.game.words import Language
from regrasp.live.equipment import choose_equipment
from regrasp.live.loading import language_of, load_recording, load_rig
from regrasp.live.request import Enrolment, Prepared, Request, Say
from regrasp.study.course import Next, find_sessions, garden_before, next_session
from regrasp.study.files import require_new, sha256_of, slug, unused
from regrasp.study.models import check_model, load_model
from regrasp.study.participant import Participant
from regrasp.study.record import open_record
from regrasp.study.yoke import check_donor, tape_of, yoked_plan


def prepare(request: Request, say: Say, enrolment: Enrolment | None = None) -> Prepared:
    _check_flags(request)
    rig = load_rig(request.rig)
    level = load_level(request.level, request.assignments)
    model = load_model(request.model) if request.model else None
    document = load_document(request.participant, "participant") if request.participant else None
    participant = document.read(Participant) if document else None
    if participant and enrolment:
        participant = participant.model_copy(update={"records": str(enrolment.folder.absolute())})
    affected = _affected(request, participant, model, level, say)
    course, folder = _course(request, participant, level, affected, say, enrolment)
    seed = request.seed if request.seed is not None else course.number if course else 0
    prepared = Prepared(
        request,
        level,
        rig,
        plan=(),
        affected=affected,
        seed=course.resumes[-1].header.seed if course and course.resumes else seed,
        out=request.out or unused(folder / _record_name(request, participant, course)),
        model=model,
        model_name=str(request.model),
        recording=load_recording(Path(request.eeg), rig) if kind_of(request.eeg) == "recording" else None,
        participant=participant,
        look=document.data.get("look", {}) if document else {},
        language=language_of(request.participant, document, say) if request.participant and document else Language(),
        garden=course.garden if course else 0.0,
    )
    if model:
        check_model(model, prepared.model_name, level, affected)
    if course:
        prepared = _carry_over(prepared, course, say, blinded=enrolment is not None)
    prepared = replace(prepared, plan=course.plan if course and course.resumes else _plan(prepared, say))
    if request.yoke:
        prepared = _yoked(prepared, request.yoke, say)
    elif prepared.resumes and prepared.resumes[-1].header.donor and not enrolment:
        raise InputError(
            "The session to resume was yoked. Give the same --yoke again, or start afresh with --new-session."
        )
    _check_calibration(prepared)
    prepared = _demonstrated(prepared)
    return replace(prepared, equipment=choose_equipment(prepared, say))


def wrong_hand(given: Side | None, who: str, known: str) -> InputError:
    return InputError(
        f"The affected hand was given as {given}, but {known}. Check who is in the chair: it may not be {who}. "
        "If it is, look at the hand again, and have a wrong entry corrected before they play."
    )


def _check_flags(request: Request) -> None:
    kind = kind_of(request.eeg)
    if request.fast and is_live(request.eeg):
        raise InputError("--fast cannot hurry a live stream. Leave it out, or play a recording or sim.")
    if request.events is not None and kind != "recording":
        raise InputError("--events names the cues of a recording, and this source has none. Leave it out.")
    if request.recalibrate and (request.model or request.events is not None):
        flag = "--model" if request.model else "--events"
        raise InputError(f"--recalibrate asks for a new calibration, and {flag} skips it. Leave one out.")
    if request.warm_start and (request.recalibrate or request.events is not None):
        flag = "--recalibrate" if request.recalibrate else "--events"
        raise InputError(f"--warm-start asks for rest before the trials, and {flag} has none. Leave one out.")
    if request.out:
        require_new(request.out)
        if request.out.suffix.lower() != ".xdf":
            raise InputError(f"--out is {request.out}, but a record is an XDF file. End its name with .xdf.")


def _affected(request: Request, participant: Participant | None, model: Model | None, level: Level, say: Say) -> Side:
    if participant and request.affected not in (None, participant.affected):
        file = request.participant.name if request.participant else ""
        raise wrong_hand(request.affected, participant.id, f"{file} says {participant.affected}")
    if stated := participant.affected if participant else request.affected:
        return stated
    side = model.affected if model else level.written_for
    say(
        f"The affected hand is taken to be the {side}, as in the {'model' if model else 'level'}. "
        "--affected changes that."
    )
    return side


def _course(
    request: Request,
    participant: Participant | None,
    level: Level,
    affected: Side,
    say: Say,
    enrolment: Enrolment | None,
) -> tuple[Next | None, Path]:
    """The participant's next session, and the folder for its record."""
    if not (participant and request.participant):
        return None, Path()
    folder = participant.folder(request.participant)
    if request.short and not enrolment:
        return None, folder
    notices: list[str] = []
    if enrolment:
        sessions, course = enrolment.sessions, enrolment.next
    else:
        folders = [folder, *([request.out.parent] if request.out else [])]
        sessions, notices = find_sessions(folders, participant.id, level.name, simulated=kind_of(request.eeg) == "sim")
        resume = not request.new_session and request.events is None
        course = next_session(sessions, level, affected, datetime.now().astimezone(), resume=resume)
    course = replace(course, garden=garden_before(sessions, course.number))
    for notice in (*notices, *course.notices, f"This is session {course.number} of {participant.id}."):
        say(notice)
    if request.out and request.out.parent.resolve() != folder.resolve():
        say(f"Later sessions look for this one in {folder}, and in the folder of their own --out.")
    return course, folder


def _record_name(request: Request, participant: Participant | None, course: Next | None) -> str:
    level = slug(Path(request.level).stem)
    when = f"session-{course.number:02}" if course else f"{datetime.now():%Y%m%d-%H%M%S}"
    return f"{slug(participant.id)}-{level}-{when}.xdf" if participant else f"{level}-{when}.xdf"


def _carry_over(prepared: Prepared, course: Next, say: Say, *, blinded: bool) -> Prepared:
    level, request, model, name = prepared.level, prepared.request, prepared.model, prepared.model_name
    calibrates = request.events is None and any(block.use_as for block in level.blocks.values())
    if course.resumes and model not in (None, course.model):
        raise InputError(
            f"The session to resume did not use {name}. Leave --model out, or start afresh with --new-session."
        )
    if course.resumes and request.recalibrate:
        raise InputError("--recalibrate cannot change a session that is resumed. Leave it out, or add --new-session.")
    keeps = bool(course.resumes) or not calibrates or (level.file.calibrate == "once" and not request.recalibrate)
    # In a blinded study, calibrating again would tell the operator a score. The coordinator is warned instead.
    useless = course.model is not None and course.model.fit.verdict == "at chance" and not blinded
    replaced = course.model is not None and course.model.decoder == level.decoder.part.replaces
    if keeps and calibrates and useless and not (model or course.resumes):
        say("The last calibration was at chance, so this session calibrates again.")
    elif replaced and keeps and calibrates and not (model or course.resumes):
        say("The last calibration was for an earlier decoder, so this session calibrates again.")
    elif model is None and course.model and keeps:
        try:
            check_model(course.model, "The last session's model", level, prepared.affected)
            model, name = course.model, "the last session's model"
        except InputError as error:
            say(str(error))
    carried = dict(course.carried)
    if model != course.model or (model is None and calibrates):
        carried.pop("decoder", None)  # what a decoder has learnt goes with its model
    return replace(
        prepared, model=model, model_name=name, carried=carried, session=course.number, resumes=course.resumes
    )


def _plan(prepared: Prepared, say: Say) -> Plan:
    request, level, recording = prepared.request, prepared.level, prepared.recording
    if request.events is None or recording is None:
        later_day = _is_later_day(prepared)
        rest, check = warm_start(level) if later_day else (), later_day and level.checks_model
        if (rest or check) and not request.warm_start:
            opening = "a few trials to check it" if check else "rest to fit it to today"
            say(f"This session keeps the last model, and opens with {opening}. --recalibrate makes a new one.")
        calibrate = prepared.model is None or check
        return (*rest, *compile_plan(level, prepared.seed, calibrate=calibrate, short=request.short, check=check))
    meanings = parse_event_map(request.events)
    plan = plan_from_cues(level, cued_spans(recording, meanings, prepared.affected), recording.layout.rate)
    if absent := absent_cues(recording, meanings):
        say(f"{recording.layout.name} has no cue {', '.join(absent)}.")
    if request.short:
        trials = max(3, sum(it.feedback and (it.ends_at or 0) * level.tick <= 90 for it in plan))
        last = [index for index, phase in enumerate(plan) if phase.feedback][:trials][-1]
        return plan[: last + 1]
    return plan


def _is_later_day(prepared: Prepared) -> bool:
    """Whether the model is from an earlier day: because a course carried it over, or because the user says so."""
    request, level = prepared.request, prepared.level
    if request.warm_start and not (level.file.warm_start or level.checks_model):
        raise InputError(f'The level "{level.name}" has no warm_start or check_trials. Leave --warm-start out.')
    if request.warm_start and not prepared.model:
        raise InputError("--warm-start needs an earlier model. Give one with --model, or leave the flag out.")
    return request.warm_start or bool(prepared.model and not request.model and not request.short)


def _demonstrated(prepared: Prepared) -> Prepared:
    """A rehearsal has no time for a demonstration, and nor have a recording's cues."""
    when = (prepared.participant and prepared.participant.demonstration) or prepared.level.file.demonstration
    due = when == "every session" or (when == "first session" and prepared.session == 1)
    begun = any(record.results for record in prepared.resumes)
    if not due or begun or prepared.request.short or prepared.plan[-1].ends_at is not None:
        return prepared
    return replace(prepared, plan=with_demonstration(prepared.plan, prepared.level))


def _yoked(prepared: Prepared, path: Path, say: Say) -> Prepared:
    donor = open_record(path)
    check_donor(donor, prepared.level)
    if prepared.resumes and prepared.resumes[-1].header.donor != donor.header.id:
        raise InputError(f"The session to resume was not yoked to {path}. Give the same flags again, or --new-session.")
    if prepared.request.events is not None:
        say("With --yoke the donor's cues are shown, and the recording's are not followed.")
    plan = prepared.plan if prepared.resumes else yoked_plan(donor, prepared.plan)
    return replace(prepared, plan=plan, seam=tape_of(donor), donor=(donor.header.id, sha256_of(path)))


def _check_calibration(prepared: Prepared) -> None:
    fits = any(phase.waits_for == "model" for phase in prepared.plan)
    if prepared.level.decoder.part.needs_model and prepared.model is None and not fits:
        why = (
            "a recording's cues leave no time to calibrate"
            if prepared.request.events
            else "the level has no calibration"
        )
        raise InputError(
            f'The decoder "{prepared.level.decoder.name}" needs a model, and {why}. '
            "Make one with regrasp calibrate, and give it with --model."
        )
