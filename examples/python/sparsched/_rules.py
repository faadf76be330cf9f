"""The duty rules that go by the actuators' names."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ._errors import ArgumentError
from ._labels import Axis, each


def are_names(value: Any) -> bool:
    return isinstance(value, (list, tuple, set)) and any(isinstance(one, str) for one in value)


def group_numbers(value: Any, devices: Axis) -> list[int]:
    """From lists of members, or a label for each. One that is left out is a group by itself."""
    if hasattr(value, "iloc"):
        value = value.dropna().to_dict()
    if isinstance(value, Mapping):
        pairs = list(zip(devices.places(value, "groups"), value.values()))
    elif all(isinstance(members, (list, tuple, set, range)) for members in value):
        pairs = [(j, i) for i, members in enumerate(value)
                 for j in devices.places(members, "groups")]
    elif len(value) == devices.size:
        pairs = list(enumerate(value))
    else:
        raise ArgumentError(f"groups lists each group's {devices.kind}s, or has a label for each")
    label_of = dict(pairs)
    if len(label_of) < len(pairs):
        raise ArgumentError(f"groups has one of the {devices.kind}s twice")
    first: dict[Any, int] = {}
    return [first.setdefault(label_of[j], j) if j in label_of else j for j in range(devices.size)]


def quota_arrays(value: Any, devices: Axis, loads: Any) -> dict[str, Any]:
    """Each is (loads, least, most). Its loads are a dict, a vector, a set of members, or "load"."""
    if not all(isinstance(quota, tuple) and len(quota) == 3 for quota in value):
        raise ArgumentError("quotas is a list of tuples (loads, least, most); None is no limit")
    rows = []
    for given, _, _ in value:
        if isinstance(given, str) and (given != "load" or loads is None):
            raise ArgumentError('the loads of a quota are "load" only if the table has that column')
        given = loads if isinstance(given, str) else given
        listed = are_names(given) or isinstance(given, set)
        rows.append(each(dict.fromkeys(given, 1) if listed else given, "a quota", devices, 0.0))
    return {"quota_loads": rows,
            "quota_least": [-math.inf if quota[1] is None else quota[1] for quota in value],
            "quota_most": [math.inf if quota[2] is None else quota[2] for quota in value]}
