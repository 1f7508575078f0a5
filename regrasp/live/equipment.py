"""From --device to the devices of a session, with their limits. Nothing is opened here, and all is refused here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regrasp.decoding.errors import InputError, suggest
from regrasp.devices.link import Plug
from regrasp.devices.ports import canonical
from regrasp.devices.sources import may_be_a_patient
from regrasp.devices.wiring import Wiring
from regrasp.game.lease import ROLES, Role
from regrasp.game.limits import Limits, simulated_limits
from regrasp.game.outputs import lowered
from regrasp.game.parts import find_part, registered
from regrasp.game.plan import Phase
from regrasp.study.dose import Spent, spent_dose
from regrasp.study.participant import Participant
from regrasp.study.reports.wording import clock

if TYPE_CHECKING:
    from regrasp.live.request import Prepared

CHECK_LASTS_DAYS = 90
LONGEST_BURST_SECONDS = 1
_SIMULATED_BY: Mapping[Role, str] = {"hand": "arduino", "stimulator": "sciencemode4", "tongue": "arduino"}


@dataclass(frozen=True)
class Equipment:
    plugs: tuple[Plug, ...] = ()
    limits: Limits = field(default_factory=Limits)
    spent: Spent = field(default_factory=Spent)
    unnamed: Mapping[str, tuple[Role, ...]] = field(default_factory=dict)  # by block: they act, though it does not say

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        return tuple(role for plug in self.plugs for role in plug.roles)

    @cached_property
    def real(self) -> bool:
        return any(plug.port for plug in self.plugs)

    def acting_in(self, phase: Phase) -> set[str]:
        return {*phase.devices, *(self.unnamed.get(phase.block, ()) if phase.trial else ())} & set(self.roles)


def parse_devices(written: Sequence[str], wiring: Wiring) -> tuple[Plug, ...]:
    """Each ROLE=DRIVER[:PORT]. Roles that name one port share one device."""
    plugs: dict[str, Plug] = {}
    taken: set[str] = set()
    for text in written:
        named, equals, rest = text.partition("=")
        name, _, port = (part.strip() for part in rest.partition(":"))
        if not (equals and name):
            raise InputError(
                f'"{text}" names no driver. Write ROLE=DRIVER[:PORT], such as hand=arduino:COM3 or hand=sim.'
            )
        role = next((role for role in ROLES if role == named.strip().lower()), None)
        if role is None:
            raise InputError(f'"{text}": there is no role "{named}". {suggest(named, ROLES)}')
        if role in taken:
            raise InputError(f'"{text}": there is a {role} already. Keep one.')
        taken.add(role)
        plug = _plug(text, role, name.lower(), port, wiring)
        other = plugs.setdefault(key := canonical(plug.port) if plug.port else role, plug)
        if other.driver is not plug.driver:
            raise InputError(f'"{text}": {other.name} has that port, with another driver. Correct one of the two.')
        plugs[key] = Plug(other.driver, tuple(dict.fromkeys((*other.roles, role))), other.port)
    return tuple(plugs.values())


def _plug(text: str, role: Role, name: str, port: str, wiring: Wiring) -> Plug:
    if name == "sim":
        if port:
            raise InputError(f'"{text}": a simulated device has no port. Write {role}=sim.')
        return Plug(find_part("device", _SIMULATED_BY[role]), (role,), None)
    known = {known.lower(): known for known in registered("device")}
    if name not in known:
        raise InputError(
            f'"{text}": there is no driver "{name}". {suggest(name, [*known, "sim"])} '
            "If it is an add-on, name its file under parts in the rig file."
        )
    driver = find_part("device", known[name])
    if role not in driver.roles:
        able = [other for other in known.values() if role in find_part("device", other).roles]
        raise InputError(f'"{text}": {name} cannot drive a {role}. Choose from: {", ".join(able)}, sim.')
    if not (port := port or getattr(wiring, role).port):
        raise InputError(
            f'"{text}" names no port, and nor does the rig file. Write {role}={name}:PORT. '
            "regrasp device list shows the ports."
        )
    return Plug(driver, (role,), port)


def limits_for(plugs: Sequence[Plug], participant: Participant | None, file: Path | None) -> Limits:
    """The participant's own. A real device that passes current is refused without them."""
    found: dict[str, Any] = {}
    for plug in plugs:
        for role in plug.roles:
            own = getattr(participant, role, None)
            if plug.port and role != "hand":
                _require_check(role, own.checked if own else None, file)
            found[role] = own or getattr(simulated_limits(), role)
    return Limits(**found)


def _require_check(role: Role, checked: date | None, file: Path | None) -> None:
    if checked is None:
        example = f"{role}: {{checked: YEAR-MONTH-DAY, ceiling: {'20 mA' if role == 'stimulator' else '40 %'}}}"
        raise InputError(
            f"A real {role.replace('tongue', 'tongue display')} needs the participant's limits, and the date on which "
            f"a clinician found no contraindication. {f'Add to {file}' if file else 'Give --participant a file with'} "
            f'a line such as "{example}".'
        )
    if not 0 <= (date.today() - checked).days <= CHECK_LASTS_DAYS:
        fault = "which is in the future" if checked > date.today() else f"more than {CHECK_LASTS_DAYS} days ago"
        raise InputError(
            f"{file}: the {role} was checked on {checked}, {fault}. "
            "Have a clinician check for contraindications, and write that date."
        )


def require_comfort(limits: Limits, file: Path | None) -> None:
    for role, key in ("stimulator", "current"), ("tongue", "intensity"):
        if (own := getattr(limits, role)) and getattr(own, key) is None:
            raise InputError(f'{file}: {role} has no "{key}". Find it with regrasp device comfort, and add it.')


def choose_equipment(prepared: "Prepared", say: Callable[[str], None]) -> Equipment:
    request, level = prepared.request, prepared.level
    plugs = parse_devices(request.devices, prepared.rig.devices)
    roles = [role for plug in plugs for role in plug.roles]
    _check_flags(prepared, plugs)
    if lacking := [role for role in request.devices_required if role not in roles]:
        raise InputError(f"This study requires a {' and a '.join(lacking)}. Add --device {lacking[0]}=DRIVER:PORT.")
    if missing := [it for it in ROLES if it not in roles and any(it in phase.devices for phase in prepared.plan)]:
        wanted = " and a ".join(missing).replace("tongue", "tongue display")
        say(f"This level can drive a {wanted}. None is attached, so it plays without.")
    own = limits_for(plugs, prepared.participant, request.participant)
    require_comfort(own, request.participant)
    limits = lowered(own, level.file.devices)
    for plug in plugs:
        if "stimulator" in plug.roles and not plug.driver.sets_current:
            _check_relay(own, limits)
    # A rehearsal tries every device; and one that the level never names follows its feedback.
    named = set() if request.short else {role for block in level.blocks.values() for role in block.devices}
    unnamed = tuple(role for role in roles if role not in named)
    if unnamed and not request.short:
        say(f"The level names no {' or '.join(unnamed)}, so yours will act in every block with feedback.")
    blocks = {phase.block: unnamed for phase in prepared.plan if phase.feedback}
    return Equipment(plugs, limits, _spent(prepared, plugs, limits, say), blocks)


def _check_flags(prepared: "Prepared", plugs: Sequence[Plug]) -> None:
    request = prepared.request
    real = next((plug for plug in plugs if plug.port), None)
    if real and request.fast:
        raise InputError(f"--fast cannot hurry {real.name}. Leave it out, or use a simulated device: ROLE=sim.")
    if real and not may_be_a_patient(request.eeg) and not request.bench:
        raise InputError(
            f"{request.eeg} is not a patient's live EEG, so it must not drive {real.name}. "
            "If nobody is attached to any device, say so with --bench."
        )
    if real and (prepared.rig.bursts or 0) > LONGEST_BURST_SECONDS:
        raise InputError(
            f"{request.rig}: bursts allows for signal so late that {real.name} must not act on it. "
            f"Choose smaller chunks in the amplifier's program, and write {LONGEST_BURST_SECONDS} s or less."
        )
    if request.arm and not plugs:
        raise InputError("--arm has no device to arm. Add --device ROLE=DRIVER[:PORT], or leave it out.")
    if prepared.rig.outlets and request.fast:
        raise InputError("--fast would flood whatever follows the rig file's outlets. Leave it out, or turn them off.")


def _check_relay(own: Limits, limits: Limits) -> None:
    for key in "current", "frequency", "pulse_width":
        if getattr(own.stimulator, key) != getattr(limits.stimulator, key):
            raise InputError(
                f"The level lowers the stimulator's {key}, which a relay cannot do. Set the stimulator to the "
                f"level's {key} by hand, and write the same in the participant file."
            )


def _spent(prepared: "Prepared", plugs: Sequence[Plug], limits: Limits, say: Callable[[str], None]) -> Spent:
    request, participant = prepared.request, prepared.participant
    if not (limits.stimulator and participant and request.participant):
        return Spent()
    real = any(plug.port for plug in plugs if "stimulator" in plug.roles)
    folder = participant.folder(request.participant)
    if real and not request.bench and prepared.out.parent.resolve() != folder.resolve():
        raise InputError(
            f"The dose of stimulation is counted from the records in {folder}, so this one must go there too. "
            'Leave --out out, or name its folder under "records" in the participant file.'
        )
    folders = [folder, prepared.out.parent, *(record.path.parent for record in prepared.resumes)]
    spent = spent_dose(folders, participant.id, datetime.now().astimezone(), count_simulated=not real)
    if spent.seconds:
        say(
            f"{participant.id} has had {clock(spent.seconds)} of stimulation in the last 12 hours, "
            f"of {clock(limits.stimulator.dose)} allowed."
        )
    return spent


def describe(equipment: Equipment, intensity: float | None = None) -> list[str]:
    """What the operator is agreeing to by arming. `intensity` is the tongue display's, if it has been adjusted."""
    limits, lines = equipment.limits, []
    for plug in equipment.plugs:
        where = f"on {plug.port}" if plug.port else "simulated"
        if (hand := limits.hand) and "hand" in plug.roles:
            low, high = (round(100 * end) for end in hand.range)
            lines.append(f"Hand, {where}: {low}-{high} % of its travel, at up to {100 * hand.speed:.0f} % a second.")
        if (it := limits.stimulator) and "stimulator" in plug.roles:
            lines.append(
                f"Stimulator, {where}: {it.current or it.ceiling:g} mA, {it.frequency:g} Hz, {it.pulse_width:g} us; "
                f"{it.longest_on:g} s at a time, and {clock(it.dose)} in all."
                + ("" if plug.driver.sets_current else " A relay sets only the times: check the stimulator's dials.")
            )
        if (tongue := limits.tongue) and "tongue" in plug.roles:
            share = min((tongue.intensity or 0) if intensity is None else intensity, tongue.ceiling)
            lines.append(f"Tongue display, {where}: {100 * share:.0f} %, and {100 * tongue.ceiling:.0f} % at most.")
    return lines
