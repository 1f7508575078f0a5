"""The part of a session's report that tells whether the hand followed the brain."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from regrasp.game.contingency import Contingency, DriveCurves, drive_curves
from regrasp.game.hindsight import Hindsight
from regrasp.study.reports.figures import BLUE, GREY, ORANGE, one_plot, plain
from regrasp.study.reports.page import Html, paragraphs, picture, section
from regrasp.study.reports.wording import contingency_line, percent

TITLE = "Does the hand follow the brain?"


def contingency_section(
    past: Hindsight, found: Contingency | None, warnings: Sequence[str] = (), *, sham: bool = False
) -> list[Html]:
    if not (found and (curves := drive_curves(past))):
        return []
    lines = [contingency_line(found), *warnings]
    if sham and found.coincidence is not None:
        lines.append(
            f"What they were shown was a donor's. It moved {100 * found.coincidence:.0f} points more often while their "
            "own EEG gave a drive than while it did not, where real feedback gives 100."
        )
    caption = (
        "The share of movement trials with a drive, from the start of feedback. The lower line is the same rule on the "
        f"session's own rest. The gap between the lines is the therapy. {_onset(curves)}"
    )
    return section(TITLE, [*paragraphs(lines), picture(_curves(curves), caption.strip())])


def _onset(curves: DriveCurves) -> str:
    reached = np.flatnonzero(curves.trying >= 0.5)
    if not len(reached) or not reached[0] or not curves.resting[reached[0]] < 0.25:
        return ""
    return f"{percent(0.5)} of the attempts had a drive after {curves.seconds[reached[0]]:.2g} s."


def _curves(curves: DriveCurves) -> Figure:
    figure, axes = one_plot(2.5)
    trying, resting = 100 * curves.trying, 100 * curves.resting
    axes.fill_between(curves.seconds, resting, trying, color=ORANGE, alpha=0.12, linewidth=0)
    axes.plot(curves.seconds, trying, color=ORANGE, linewidth=2.2, label="asked to move", clip_on=False)
    axes.plot(curves.seconds, resting, "--", color=BLUE, linewidth=2.2, label="at rest", clip_on=False)
    axes.set(xlim=(0, curves.seconds[-1]), ylim=(0, 100), xlabel="Seconds", ylabel="Driven (%)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def side_by_side(rows: Sequence[tuple[str, Contingency]]) -> Figure:
    figure, axes = one_plot(0.9 + 0.5 * len(rows))
    places = np.arange(len(rows))
    for shift, name, colour, hatch, shares in (
        (-0.19, "asked to move", ORANGE, "", [it.trying for _, it in rows]),
        (0.19, "at rest", GREY, "//", [np.nan if it.resting is None else it.resting for _, it in rows]),
    ):
        bars = axes.barh(
            places + shift, 100 * np.array(shares), 0.36, color=colour, hatch=hatch, edgecolor="white", label=name
        )
        axes.bar_label(bars, fmt="%.0f", padding=3, fontsize=9)
    axes.set_yticks(places, [plain(name) for name, _ in rows])
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5), xlabel="Driven (% of the time)")
    figure.legend(loc="outside right upper", frameon=False)
    return figure
