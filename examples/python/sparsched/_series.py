"""Tables with a row for each step or for each time, and the real times of the steps."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._errors import ArgumentError, Error, UnsupportedError
from ._matrices import Array, real, switch

KEYWORDS = ("step_length", "start_time", "interpolate", "date_order", "repeated_times")

# What a table's times are. Of several, the last in this order gives the steps their times.
UNTIMED, NUMBERS, ELAPSED, CLOCK, DATES = range(5)
_SCALE_OF_KIND = (DATES, CLOCK, ELAPSED)

# The bits of ss_series_rule.
_DATE_ORDERS = {None: 0, "day-first": 1, "month-first": 2}
_KEPT_ROWS = {None: 0, "first": 16, "last": 32, "mean": 64}
_INTERPOLATE, _SWITCHES = 4, 8

_DAY = 86400
# Numbers from these on count seconds, or something finer, from 1970.
_EPOCH_SECONDS, _EPOCH_FINER = 1e9, 1e11
_TIME_HEADING = re.compile(r"(t|times?|timestamp|date(time)?|elapsed|step|hours?|minutes?|seconds?"
                           r"|zeit|temps|tiempo|tempo)($|[ _(\[/])", re.I)
_ORDER_ADVICE = 'say which with date_order="day-first" or "month-first"'


class Series(NamedTuple):
    """A table whose columns are in the system's order."""

    name: str
    values: Array
    scale: int = UNTIMED
    times: Array | None = None  # of its rows, in seconds, or for plain numbers in steps
    offset: float = math.nan  # of its dates from UTC
    since: int = 0  # the step at which it was given


def _spelled(labels: Iterable[Any], how: int = 0) -> tuple[Array, int, float, str]:
    """The seconds of these times, their scale, their offset from UTC, and any doubt."""
    texts = tuple(map(str, labels))
    seconds = np.empty(len(texts))
    kind, offset, doubt = _core.series_times(texts, how, seconds)
    return seconds, _SCALE_OF_KIND[kind], offset, doubt


def _scale_of(label: Any) -> int:
    """UNTIMED unless it is a date, a clock time or a length of time."""
    try:
        return UNTIMED if isinstance(label, (float, np.number, int)) else _spelled([label])[1]
    except Error:
        return UNTIMED


def _is_time_heading(heading: Any) -> bool:
    return isinstance(heading, str) and bool(_TIME_HEADING.match(heading))


def _time_columns(value: Any, names: Iterable[Any]) -> list[Any]:
    """The headings of a frame's times: one column, or a date and a time."""
    own = set(names)
    others = [heading for heading in getattr(value, "columns", ()) if heading not in own]
    spelled = [heading for heading in others if _scale_of(value[heading].iloc[0])]
    numbered = [heading for heading in others if _is_time_heading(heading)
                and (len(heading) > 1 or value.shape[1] > len(own))]
    return spelled[:2] or numbered[:1]


def _index_has_times(index: Any, name: str, names: Iterable[Any]) -> bool:
    """Whole numbers that go up by 1 only count the rows, unless their heading says otherwise."""
    if _kind_of(index) not in "iuf":
        first = index[0] if index.nlevels == 1 else " ".join(map(str, index[0]))
        return first not in set(names) and bool(_scale_of(first))
    if _is_time_heading(index.name) and index.name != "step":
        return True
    if (np.diff(index) == 1).all() or set(index) <= set(names):
        return False
    if _kind_of(index) != "f" and index.name != "step":
        warnings.warn(f"the index of {name} skips numbers, and each row is still taken as one "
                      'step; if they are times, name the index "time"', stacklevel=5)
    return _kind_of(index) == "f" or index.name == "step"


def _kind_of(labels: Any) -> str:
    return str(getattr(labels.dtype, "kind", "O"))


def _choice(value: Any, name: str, bits: dict[str | None, int]) -> int:
    if value not in bits:
        raise ArgumentError(f"{name} is one of {', '.join(filter(None, bits))}, not {value!r}")
    return bits[value]


@dataclass
class Timeline:
    """When the steps are. Step 0 is at `start_time`, or else the first tables settle it."""

    period: float | None = None
    step_seconds: float = 0.0  # 0 if they are not known
    start_time: Any = None
    how: int = 0  # the bits of ss_series_rule
    scale: int = UNTIMED
    start: float = 0.0  # of step 0, as in a series of that scale
    offset: float = math.nan

    def with_keywords(self, keywords: dict[str, Any]) -> Timeline:
        """A new timeline, with those of KEYWORDS that are given."""
        seconds, length = self.step_seconds, keywords.get("step_length")
        if length is not None:
            seconds = _spelled([length])[0].item() if _scale_of(length) in (ELAPSED, CLOCK) else 0
            if not seconds > 0:
                raise ArgumentError('step_length is a length of time with its unit, such as "30min"'
                                    f" or a timedelta, not {length!r}")
        how = (_choice(keywords.get("date_order"), "date_order", _DATE_ORDERS)
               | _choice(keywords.get("repeated_times"), "repeated_times", _KEPT_ROWS)
               | _INTERPOLATE * switch(keywords.get("interpolate"), "interpolate"))
        start = keywords.get("start_time")
        return Timeline(self.period, seconds, self.start_time if start is None else start,
                        how or self.how)

    def has_times(self, value: Any, names: Iterable[Any]) -> bool:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return bool(self.read(value, "", names, lambda _: np.empty((0, 0))).scale)

    def read(self, value: Any, name: str, names: Iterable[Any],
             columns: Callable[[Any], Array]) -> Series:
        """Takes any times off the value. `columns` makes a table of the rest, which has `names`."""
        if not hasattr(value, "iloc") or len(value) == 0:
            return Series(name, columns(value))
        headings = _time_columns(value, names)
        value = value.set_index(headings) if headings else value
        if not headings and not _index_has_times(value.index, name, names):
            return Series(name, columns(value))
        rest = (value if value.ndim == 2 else value.to_frame()).reset_index(drop=True)
        series = self._timed(Series(name, columns(rest)), value.index)
        assert series.times is not None
        if series.scale == NUMBERS or self.step_seconds:
            return series
        warnings.warn(f"{name} has times, but the length of a step is not known, so each row is "
                      'taken as one step; give step_length, such as "30min"', stacklevel=4)
        return Series(name, series.values[np.argsort(series.times, kind="stable")])

    def _timed(self, series: Series, index: Any) -> Series:
        if _kind_of(index) in "iuf":
            return self._numbered(series, real(index, series.name), str(index.name))
        labels = index.astype(str) if index.nlevels == 1 else (
            " ".join(map(str, parts)) for parts in index)
        try:
            seconds, scale, offset, doubt = _spelled(labels, self.how if self.step_seconds else 1)
        except Error as refusal:
            advice = f"; {_ORDER_ADVICE}" * isinstance(refusal, UnsupportedError)
            raise type(refusal)(f"{series.name}: {refusal}{advice}") from None
        if doubt:
            warnings.warn(f"{series.name}: {doubt}" + f"; {_ORDER_ADVICE}" * (scale == DATES),
                          stacklevel=5)
        return series._replace(scale=scale, times=seconds, offset=offset)

    def _numbered(self, series: Series, times: Array, heading: str) -> Series:
        """Plain numbers are in the units of the period, or else of their heading, or else steps."""
        if times[0] >= _EPOCH_SECONDS:
            while times[0] >= _EPOCH_FINER:
                times = times / 1000
            return series._replace(scale=DATES, times=times)
        unit = "1 " + re.split(r"[ _(\[/]+", heading.rstrip(")]"))[-1]
        if self.period and heading != "step":
            times = times / self.period
        elif self.step_seconds and _scale_of(unit) == ELAPSED:
            times = times * _spelled([unit])[0] / self.step_seconds
        return series._replace(scale=NUMBERS, times=times)

    def _step(self, scale: int) -> float:
        return 1.0 if scale == NUMBERS else self.step_seconds

    @property
    def _zone(self) -> float:
        return 0.0 if math.isnan(self.offset) else self.offset

    def _in_utc(self, series: Series) -> Array:
        """Dates without a time zone are taken to be in that of the others."""
        assert series.times is not None
        has_none = series.scale == DATES and math.isnan(series.offset)
        return series.times - self._zone * has_none

    def settle(self, tables: Iterable[Series | None], step: int = 0) -> None:
        """The first tables that have times put their earliest row at this step."""
        timed = [series for series in tables if series and series.scale > self.scale]
        if not timed and (self.scale or self.start_time is None):
            return
        self.scale = max((series.scale for series in timed), default=UNTIMED)
        leading = [series for series in timed if series.scale == self.scale]
        self.offset = next((own.offset for own in leading if not math.isnan(own.offset)), math.nan)
        if not math.isnan(self.offset) and any(math.isnan(own.offset) for own in leading):
            warnings.warn("a table has no time zone, and is taken to be in that of the others "
                          f"(UTC{self.offset / 3600:+g} h)", stacklevel=4)
        self.start = min((self._in_utc(series).min() for series in leading), default=0.0)
        if self.start_time is None:
            self.start -= step * self._step(self.scale)
        else:
            self._move_to_start_time()

    def _move_to_start_time(self) -> None:
        if self.scale <= NUMBERS and isinstance(self.start_time, (int, float, np.number)):
            self.scale, self.start = NUMBERS, float(self.start_time) / (self.period or 1)
            return
        if not self.step_seconds or not _scale_of(self.start_time):
            raise ArgumentError('start_time needs a step_length, and a time such as "06:00" or '
                                f'"2026-01-12T06:00", not {self.start_time!r}')
        (start,), scale, offset, doubt = _spelled([self.start_time], self.how)
        if doubt:
            raise ArgumentError(f"start_time: {doubt}; {_ORDER_ADVICE}")
        if scale == DATES and math.isnan(offset):
            start -= self._zone
        elif scale == DATES and math.isnan(self.offset):
            self.offset = offset
        elif scale != DATES and self.scale >= CLOCK:  # its next coming, from the earliest row on
            start += _DAY * math.ceil((self.start + self._zone - start) / _DAY) - self._zone
        self.scale, self.start = max(scale, self.scale), start

    def _in_steps(self, series: Series) -> Array:
        """Clock times go on the day that has the table's own step, and lengths of time from it."""
        times, step = self._in_utc(series), self._step(series.scale)
        if series.scale == CLOCK:
            now = self.start + self._zone + series.since * step
            start = now - _DAY * math.floor((now - times.min()) / _DAY) - series.since * step
        elif series.scale == self.scale:
            start = self.start
        else:
            start = times.min() - series.since * step
        steps: Array = (times - start) / step
        return steps

    def rows(self, series: Series, step: int, count: int, lead: int = 0,
             switches: bool = False) -> Array:
        """A row for each of so many steps. With times, those are of `lead` steps later."""
        values = series.values
        if len(values) == 0:
            raise ArgumentError(f"{series.name} needs at least one row")
        if not series.scale:
            return values[np.clip(step - series.since + np.arange(count), 0, len(values) - 1)]
        out = np.empty((count, values.shape[1]))
        try:
            _core.resample(len(values), values.shape[1], self._in_steps(series),
                           np.ascontiguousarray(values), step + lead,
                           self.how | _SWITCHES * switches, count, out)
        except Error as refusal:
            advice = '; say which holds with repeated_times="first", "last" or "mean"'
            raise type(refusal)(f"{series.name}: {refusal}"
                                + advice * isinstance(refusal, UnsupportedError)) from None
        return out

    def length(self, series: Series) -> int:
        """The steps that its rows last for. The last lasts as long as the one before it."""
        if not series.scale:
            return len(series.values)
        steps = np.unique(self._in_steps(series))
        last = steps[-1] - steps[-2] if len(steps) > 1 else 1
        return max(0, math.ceil(float(steps[-1] + last) - 1e-6))

    def check_cover(self, series: Series, step: int, count: int) -> None:
        """Warns where a run has steps that the table says nothing of."""
        if not series.scale:
            return
        first, name = self._in_steps(series).min(), series.name
        if first > step + 1e-6:
            warnings.warn(f"{name} begins {first - step:.6g} steps after the first, and its first "
                          "row is taken to hold until then; see start_time", stacklevel=4)
        elif self.length(series) <= step:
            warnings.warn(f"{name} ends before the first step, so only its last row is used; see "
                          "start_time", stacklevel=4)
        elif series.scale == CLOCK and (step + count - first) * self.step_seconds > _DAY and (
                self.length(series) < step + count):
            warnings.warn(f"the clock times of {name} do not repeat each day, so its last row "
                          "holds to the end; give dates for a longer run", stacklevel=4)

    def times(self, step: int, count: int) -> Any:
        """Of so many steps: numbers, timedelta64 or local datetime64. None if they are unknown."""
        if not self.scale and not self.step_seconds:
            return None
        times = self.start + (step + np.arange(count)) * self._step(self.scale) + self._zone
        if self.scale == NUMBERS:
            return times * (self.period or 1)
        return np.round(1e3 * times).astype(np.int64).astype(
            "datetime64[ms]" if self.scale == DATES else "timedelta64[ms]")

    def texts(self, step: int, count: int) -> list[Any]:
        """The same as the command writes them."""
        times = self.times(step, count)
        if self.scale == NUMBERS:
            return list(times.tolist())
        if self.scale == DATES:
            zone = f"{'-' if self._zone < 0 else '+'}{_clock(abs(self._zone))[:5]}"
            return [text.removesuffix(".000") + zone * (not math.isnan(self.offset))
                    for text in np.datetime_as_string(times)]
        seconds = times.astype(float) / 1e3
        return [_clock(time % _DAY if self.scale == CLOCK else time) for time in seconds]

    def index(self, step: int, count: int) -> Any:
        """The same for a data frame, or else the steps."""
        import datetime

        import pandas

        times = self.times(step, count)
        if times is None:
            return pandas.RangeIndex(count, name="step")
        index = pandas.Index(times, name="time")
        if self.scale != DATES or math.isnan(self.offset):
            return index
        return index.tz_localize(datetime.timezone(datetime.timedelta(seconds=self.offset)))


def _clock(seconds: float) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")
