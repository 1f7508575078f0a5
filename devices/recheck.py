"""Keeps a movement from sustaining itself.

A limb that is moved or stimulated desynchronises the brain much as an attempt does, and no decoder can tell the two
apart. So now and then the devices stand still in the middle of a drive. If the drive outlasts that, it was the
patient's own, and the next check comes twice as late. If not, it comes twice as soon.

It reads the shown drive alone, so a sham's devices pause as their donor's did.
"""

_BOUT_SECONDS = 1.0  # of unbroken drive, before any check
_FIRST_SECONDS, _LEAST_SECONDS, _MOST_SECONDS = 4.0, 1.0, 16.0  # of drive between checks
_PAUSE_SECONDS = 1.25  # for the brain to recover, and the decoder to see that
_TOLD_AFTER = 5  # checks in a row that the drive did not outlast


class Recheck:
    def __init__(self, tick_seconds: float) -> None:
        self._tick = tick_seconds
        self._allowed, self._driven, self._bout, self._pause = _FIRST_SECONDS, 0.0, 0.0, 0.0
        self._failed = 0

    @property
    def keeps_failing(self) -> bool:
        return self._failed >= _TOLD_AFTER

    def pauses(self, *, live: bool, driven: bool) -> bool:
        """Take one tick, in which feedback is `live` or not. Say whether the devices stand still in it."""
        if not live:
            self._bout = self._pause = 0.0  # a check that is cut short shows nothing
        elif self._pause > 0:
            self._pause -= self._tick
            if self._pause < 1e-9:
                self._allowed = min(_MOST_SECONDS, max(_LEAST_SECONDS, self._allowed * (2 if driven else 0.5)))
                self._failed = 0 if driven else self._failed + 1
                self._driven = self._bout = self._pause = 0.0
            return True
        else:
            self._bout, self._driven = (self._bout + self._tick) * driven, self._driven + self._tick * driven
            if self._bout > _BOUT_SECONDS - 1e-9 and self._driven > self._allowed - 1e-9:
                self._pause = _PAUSE_SECONDS
        return False
