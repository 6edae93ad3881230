"""Several files as one experiment, such as a sheet or a sweep for each antenna."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

from labctl.dataset import Dataset, Point, Reflection, Trace
from labctl.errors import InputError
from labctl.geometry import EVERY_ANTENNA, Dimensions
from labctl.language import Message

_Wave = TypeVar("_Wave")
_SHARED = ("z0", "cable_loss_db", "offset", "match_vswr", "short_kind", "standards")
"""What is true of the bench, so that a file which states it speaks for all."""
_UNNAMED = re.compile(r"(?i)(?:antenn?a|(?:mono|di)pol[eo]|load|carga)( [0-9]+|)")
_APART = 1000
"""Each file's meters and scale zeros are numbered from its own multiple of this."""


def _agreed(stated: Iterable[tuple[str, str, Any]]) -> dict[str, Any]:
    """The value of each name among these (file, name, value). Two files that differ are an InputError."""
    first: dict[str, tuple[str, Any]] = {}
    for file, name, value in stated:
        if first.setdefault(name, (file, value))[1] != value:
            raise InputError(Message("report.files_differ", file=first[name][0], other=file, what=name))
    return {name: value for name, (_, value) in first.items()}


def _has(dataset: Dataset, kind: type) -> bool:
    return any(isinstance(point.load, kind) for point in dataset.points)


def _label(label: str, file: Path) -> str:
    """The file's name in place of a label that tells no antenna from another."""
    unnamed = _UNNAMED.fullmatch(label)
    return (
        file.with_suffix("").as_posix() + (unnamed[1] if unnamed else "")
        if unnamed or label == file.stem
        else label
    )


def _moved(point: Point, file: str, label: str, base: int, own: Dataset, scales: int) -> Point:
    """A point that names its file, and keeps that file's own meter, scale and zero."""

    def wave(each: _Wave) -> _Wave:
        return replace(each, meter=each.meter + base) if isinstance(each, Trace) and own.session else each

    return replace(
        point,
        antenna=label,
        load=wave(point.load),
        short=wave(point.short),
        where=Message("report.in_file", file=file, where=point.place),
        scale=point.scale or (own.scale if scales > 1 else None),
        zero=point.zero and point.zero + base,
    )


def joined(files: Sequence[tuple[Dataset, Dimensions]]) -> tuple[Dataset, Dimensions]:
    """The points and dimensions of several files that were read on one bench, in order.

    An antenna that its file does not name takes the file's name. Raises InputError where two files contradict
    each other, or where an analyser's sweeps are mixed with a slotted line's readings.
    """
    if len(files) == 1:
        return files[0]
    datasets = [dataset for dataset, _ in files]
    if len({_has(each, Reflection) for each in datasets if each.points}) > 1:
        raise InputError(Message("report.sweeps_and_sheets"))
    paths = [Path(each.source) for each in datasets]
    twins = len({each.stem for each in paths}) < len(paths)
    names = [Path(each.parent.name * twins, each.name).as_posix() for each in paths]
    named = list(zip(names, datasets, strict=True))
    shared = _agreed(
        (file, name, value)
        for file, own in named
        for name in (each.name for each in fields(own) if each.name in _SHARED)
        if (value := getattr(own, name)) is not None
    ) | _agreed((file, "detector_exponent", own.detector_exponent) for file, own in named if _has(own, Trace))
    scales = {each.scale for each in datasets} - {None}
    points, spare = [], []
    meters: dict[int, Any] = {}
    sizes: dict[str, list[tuple[str, str, Any]]] = {}
    holders: dict[tuple[str, float | None], str] = {}
    repeats: dict[tuple[str, str], Message] = {}
    for at, (file, (own, dimensions)) in enumerate(zip(names, files, strict=True), start=1):
        labels = {each.antenna: _label(each.antenna, Path(file)) for each in (*own.points, *own.spare_shorts)}
        points += [_moved(p, file, labels[p.antenna], at * _APART, own, len(scales)) for p in own.points]
        spare += [_moved(p, file, labels[p.antenna], at * _APART, own, len(scales)) for p in own.spare_shorts]
        own_meters = {0: (own.calibration, own.noise_db), **own.later_meters}
        meters |= {at * _APART + meter: each for meter, each in own_meters.items() if own.session}
        for label in dict.fromkeys([*labels, *dimensions]):
            given = {**dimensions.get(EVERY_ANTENNA, {}), **dimensions.get(label, {})}
            stated = [(file, name, value) for name, value in given.items() if value is not None]
            sizes.setdefault(labels.get(label, label), []).extend(stated if label != EVERY_ANTENNA else ())
        for point in own.points:
            other = holders.setdefault((labels[point.antenna], point.frequency), file)
            if other != file and point.frequency:
                repeats[other, file] = Message("report.files_repeat", file=other, other=file)

    def said(kind: str) -> tuple[Message, ...]:
        every = ((file, each) for file, own in named for each in getattr(own, kind))
        return tuple(Message("reduction.at", where=file, flag=each) for file, each in every)

    sessions = [each.session for each in datasets if each.session]
    dataset = Dataset(
        " + ".join(names),
        tuple(points),
        scale=next(iter(scales)) if len(scales) == 1 else None,
        tolerances=_agreed((file, *each) for file, own in named for each in own.tolerances.items()),
        simulated=any(each.simulated for each in datasets),
        session=None
        if not sessions
        else replace(
            sessions[0],
            complete=all(each.complete for each in sessions),
            readings=sum(each.readings for each in sessions),
            bench_time=sum(each.bench_time for each in sessions),
        ),
        notes=said("notes"),
        warnings=(*said("warnings"), *repeats.values()),
        spare_shorts=tuple(spare),
        later_meters=meters,
        settings=said("settings"),
        **shared,
    )
    return dataset, {label: _agreed(stated) for label, stated in sizes.items() if stated}
