"""Plays a prepared session: opens the window, the source and the record, runs the loop, and closes them all."""

import errno
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from regrasp.decoding.errors import InputError
from regrasp.decoding.model import Model
from regrasp.devices.sources import Felt, Live, Source, is_live, kind_of, play_back, simulate
from regrasp.game.display.errors import DisplayError
from regrasp.game.display.placing import Placing
from regrasp.game.display.window import Window, screen_available
from regrasp.game.engine import Engine, Setup
from regrasp.game.messages import Event
from regrasp.game.scene import Staging
from regrasp.game.table import Columns
from regrasp.game.viewer import Viewer
from regrasp.live.desk import Desk
from regrasp.live.devices import Devices
from regrasp.live.fitter import Fitter
from regrasp.live.followers import Followers
from regrasp.live.loop import INTERRUPTED, Attachment, SessionError, run
from regrasp.live.narrator import Narrator
from regrasp.live.request import Prepared, Say
from regrasp.live.screen import Screen, key_help
from regrasp.live.supervisor import StreamWatch, Unattended
from regrasp.study.header import RECORD_FORMAT, Header
from regrasp.study.models import check_rate
from regrasp.study.recorder import Recorder


@dataclass(frozen=True)
class Ending:
    record: Path
    cause: str
    failure: Exception | None  # the session did not end as anybody meant it to
    lost_seconds: float  # in which a live stream sent nothing


def play(
    prepared: Prepared, say: Say, fitted: Callable[[Model], None] = lambda model: None, desk: Desk | None = None
) -> Ending:
    """Raises only if the session cannot start. Once there is a record, how it went is in the Ending."""
    request, level = prepared.request, prepared.level
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1))
        window = None if request.headless else stack.enter_context(closing(_open_window(prepared)))
        # Before the source: a handshake can take seconds, which a live stream would keep as backlog.
        devices = stack.enter_context(closing(Devices(prepared, window))) if prepared.equipment.plugs else None

        def felt() -> Felt:
            return (devices.felt() if devices else Felt())._replace(asked_to_relax=engine.clenched)

        source = stack.enter_context(closing(_open_source(prepared, felt)))
        if prepared.model:
            check_rate(prepared.model, prepared.model_name, source.layout)
        blinded, roles = prepared.seal is not None, prepared.equipment.roles
        setup = Setup(prepared.affected, source.layout, prepared.model, prepared.carried, blinded, attached=roles)
        engine = Engine(level, prepared.plan, setup, prepared.seam)
        header = _header(prepared, setup, devices)
        followers = [Followers(prepared.rig, header, level.rule.part.gives)] if prepared.rig.outlets else []
        recorder = Recorder(prepared.out, header, Columns(level.evidence, level.rule.part.gives), engine.grid)

        watch = StreamWatch(_burst_allowance(prepared, source)) if isinstance(source, Live) else None
        attachments: list[Attachment] = [it for it in (devices, *followers, watch) if it]
        if devices:
            devices.recorder = recorder
        if window:
            viewer = Viewer(prepared.plan, header.tick_seconds, header.earlier)
            attachments.append(
                Screen(window, viewer, on_key=devices.press, dress=devices.with_gauges)
                if devices
                else Screen(window, viewer)
            )
            say(key_help(engine) + (f" {devices.key_help()}" if devices else ""))
        elif not desk:
            attachments.append(Unattended(watch))
        fitter = Fitter(recorder, [record.path for record in prepared.resumes], fitted, in_worker=not request.fast)
        attachments += [Narrator(say, attended=window is not None), fitter]
        if desk:
            desk.begin(prepared, header, devices, fitter)
            attachments.append(desk)

        failure: Exception | None = None
        try:
            try:
                run(engine, source, recorder, attachments)
            except (InputError, SessionError) as error:
                failure = error
            if (
                prepared.recording
                and prepared.plan[-1].ends_at
                and not (failure or request.short)
                and engine.ended != INTERRUPTED
            ):
                recorder.add(prepared.recording.samples[engine.samples :], [])  # its padding, so that the EEG is whole
            if window:
                recorder.add(None, [Event("frames", engine.samples, engine.ticks, window.frame_times())])
            recorder.close()
        except OSError as error:
            cause = "the disk is full" if error.errno == errno.ENOSPC else (error.strerror or str(error)).lower()
            failure = SessionError(
                f"{prepared.out} cannot be written: {cause}. What was written opens. Free some space."
            )
        finally:
            with suppress(OSError):
                recorder.close()
    if engine.ended == INTERRUPTED:
        failure = failure or SessionError("Interrupted. The record holds the session so far.")
    return Ending(prepared.out, engine.ended or str(failure), failure, watch.lost_seconds if watch else 0.0)


def _open_window(prepared: Prepared) -> Window:
    if not screen_available():
        raise DisplayError("There is no screen to open the patient's window on. Use a desktop, or add --headless.")
    scene = prepared.level.scene
    trials = sum(len(record.results) for record in prepared.resumes) + sum(phase.feedback for phase in prepared.plan)
    staging = Staging(
        scene.name,
        scene.written,
        prepared.affected,
        prepared.look,
        prepared.level.folder,
        prepared.language,
        prepared.garden,
        trials,
        prepared.seal is not None,
    )
    return Window(staging, Placing(prepared.rig.monitor, prepared.rig.photodiode))


def _open_source(prepared: Prepared, felt: Callable[[], Felt]) -> Source:
    request = prepared.request
    if prepared.recording:
        return play_back(prepared.recording, real_time=not request.fast)
    if is_live(request.eeg):
        return Live(request.eeg, prepared.rig)
    rate = prepared.model.rate if prepared.model else None
    return simulate(
        request.eeg, prepared.affected, real_time=not request.fast, seed=abs(prepared.seed), rate=rate, felt=felt
    )


def _burst_allowance(prepared: Prepared, source: Live) -> Callable[[], float]:
    """With a real device attached, only the rig file may allow for bursts."""
    stated = float(prepared.rig.bursts or 0)
    return (lambda: stated) if stated or prepared.equipment.real else lambda: 1.25 * source.burst_seconds


def _header(prepared: Prepared, setup: Setup, devices: Devices | None) -> Header:
    level, donor = prepared.level, prepared.donor or (None, None)
    return Header(
        regrasp_record=RECORD_FORMAT,
        level=level.document.data,
        level_folder=str(level.folder) if level.media else "",
        level_digest=level.digest,
        tick_seconds=float(level.tick),
        plan=prepared.plan,
        seed=prepared.seed,
        short=prepared.request.short,
        setup=setup,
        source=kind_of(prepared.request.eeg),
        look=prepared.look,
        language=prepared.language,
        garden=prepared.garden,
        participant=prepared.participant.id if prepared.participant else None,
        session=prepared.session,
        resumes=prepared.resumes[-1].header.id if prepared.resumes else None,
        earlier=tuple(result for record in prepared.resumes for result in record.results),
        donor=donor[0],
        donor_sha256=donor[1],
        seal=prepared.seal,
        devices=devices.attached if devices else {},
        bench=prepared.request.bench,
    )
