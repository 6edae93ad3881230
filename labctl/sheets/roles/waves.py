"""A table's minima and VSWRs, matched into the standing waves of its short and its loads."""

from collections.abc import Sequence

from labctl.language import Message
from labctl.sheets.columns import AMPLITUDES, SheetColumn
from labctl.sheets.roles.amplitudes import (
    Amplitude,
    find_short,
    gather_amplitudes,
    merged_by_heading,
    take_corrected,
    take_scaled,
    without_repeats,
)
from labctl.sheets.roles.evidence import Evidence
from labctl.sheets.roles.minima import Minimum, gather_minima
from labctl.sheets.roles.units import units_said, vswr_units, with_unit, written_unit
from labctl.sheets.vocabulary import LEVELS
from labctl.sheets.words import role_of, side_of

Wave = tuple[Minimum | None, Amplitude | None]


def wave_columns(table: Evidence, shared: Sequence[SheetColumn]) -> list[tuple[dict[str, SheetColumn], str]]:
    """For each load, its columns and its short's by role, and its name if the table has several."""
    columns = _candidates(table, shared)
    places = [each for each in columns if each.quantity == "min"]
    amplitudes = without_repeats(table, gather_amplitudes(table, columns), places)
    corrected = take_corrected(
        table, amplitudes, [each for each in columns if each.quantity == "vswr_corrected"]
    )
    find_short(table, amplitudes, places)
    loads = [each for each in amplitudes if each.side != "short"]
    shorts = [each for each in amplitudes if each.side == "short"]
    corrected += (
        [] if shorts else take_scaled(table, loads, max(sum(each.side != "short" for each in places), 1))
    )
    if corrected and not loads and not shorts:  # nothing will correct it again
        loads = [Amplitude([each._replace(quantity="vswr", side="load")], "load") for each in corrected[:1]]
    loads, shorts = merged_by_heading(loads, places), merged_by_heading(shorts, places)
    has_short = bool(shorts) or any(each.side == "short" for each in places)
    has_load = bool(loads and shorts) or any(each.side != "short" for each in places)
    minima = gather_minima(table, places, max(len(loads), 1) * has_load + max(len(shorts), has_short))
    _find_short_minimum(minima, shorts, loads)
    if minima and all(each.side == "short" for each in minima) and not shorts:
        shorts, loads = [each for each in loads if not each.side], [each for each in loads if each.side]
    of_short = _matched(table, "short", [each for each in minima if each.side == "short"], shorts)
    of_load = _matched(table, "load", [each for each in minima if each.side != "short"], loads)
    if len(of_short) > 1 and len(of_short) != len(of_load) and of_load:
        of_short = [_one(table, "short", *zip(*of_short, strict=True))]
    _settle_units(table, [amplitude for _, amplitude in (*of_short, *of_load) if amplitude])
    found = []
    for index in range(len(of_load) or len(of_short)):
        roles = _roles("short", of_short[min(index, len(of_short) - 1)]) if of_short else {}
        roles |= _roles("load", of_load[index]) if of_load else {}
        if of_load and len(corrected) == len(of_load):
            roles["vswr_corrected"] = corrected[index]
        several = of_load or of_short
        found.append((roles, _name(several, index) if len(several) > 1 else ""))
    return found


def _candidates(table: Evidence, shared: Sequence[SheetColumn]) -> list[SheetColumn]:
    """The columns that may be minima or VSWRs. Vaguer headings serve only where plainer ones are lacking."""
    header = table.block.header
    minima, amplitudes = header.having("min"), header.having(*AMPLITUDES)
    if not header.having("max_level"):
        minima += [each._replace(quantity="min") for each in header.having("min_level") if not each.unit]
        amplitudes = header.having("vswr", "width")
    sides = {each.side for each in minima}
    tags = {each.tag for each in amplitudes} - {each.tag for each in minima}
    for each in header.having("position", "length"):
        is_alone = (each.side or "load") not in sides and not (each.doubt and "" in sides)
        is_plain = each.side and (not each.doubt or role_of(each.tag))
        is_lacking = not each.side and "short" not in sides and any(own.side == "short" for own in amplitudes)
        is_named = each.picked or (each.tag and each.tag in tags)  # like a VSWR that has no other minimum
        if is_named or (each.quantity == "position" and (is_alone or is_plain or is_lacking)):
            minima.append(each._replace(quantity="min", doubt=each.doubt + 1))
    if len(minima) < 2 and not header.having("resistance"):
        bare = (each for each in header.having("reactance", "impedance") if not each.unit)
        sided = [each._replace(quantity="min", side=side) for each in bare if (side := side_of(each.heading))]
        minima += [each for each in sided if not any((other.side or "load") == each.side for other in minima)]
    if minima and not amplitudes:  # the attenuator method gives the VSWR as an attenuation
        decibels = [each for each in header.having("attenuation", "detector") if each.unit == "dB"]
        amplitudes = [each._replace(quantity="vswr") for each in decibels]
        table.warnings += (Message("sheets.attenuation_as_vswr", column=each.heading) for each in decibels)
    columns = [written_unit(table, each) for each in (*minima, *amplitudes, *header.having("vswr_corrected"))]
    filled = [each for each in columns if not table.is_empty(each)]
    kinds = {(each.quantity, each.side == "short") for each in filled}
    kept = [
        each
        for each in columns
        if each in filled or (each.side and (each.quantity, each.side == "short") not in kinds) or not filled
    ]
    lengths = [*kept, *shared]
    with_units = (
        with_unit(table, each, lengths) if each.quantity in ("min", "width") else each for each in kept
    )
    return sorted((each for each in with_units if each), key=lambda each: each.place)


def _find_short_minimum(
    minima: Sequence[Minimum], shorts: Sequence[Amplitude], loads: Sequence[Amplitude]
) -> None:
    """Find the short's minimum where no heading names it: it lies beside its VSWR as the loads' do beside theirs."""
    if not shorts or any(each.side == "short" for each in minima):
        return
    ordered = sorted([*shorts, *loads], key=lambda each: each.first.place)
    if len(ordered) == len(minima):
        for minimum, amplitude in zip(minima, ordered, strict=True):
            minimum.side = minimum.side or ("short" if amplitude in shorts else "")


def _matched(
    table: Evidence, side: str, minima: Sequence[Minimum], amplitudes: Sequence[Amplitude]
) -> list[Wave]:
    """Pair one side's minima with its VSWRs: by the names in their headings, else in order, else by position."""
    if side == "short" and len(minima) > 1 and not amplitudes:
        return [(each, None) for each in minima]
    if len(minima) < 2 or len(amplitudes) < 2:
        return [_one(table, side, minima, amplitudes)] if minima or amplitudes else []
    tags = [each.first.tag for each in minima]
    if len(set(tags)) == len(tags) and {each.tag for each in amplitudes} == set(tags):
        return [
            _one(table, side, [each], [a for a in amplitudes if a.tag == each.first.tag]) for each in minima
        ]
    if len(minima) == len(amplitudes):
        return list(zip(minima, amplitudes, strict=True))
    waves: list[tuple[list[Minimum], list[Amplitude]]] = []
    both: list[Minimum | Amplitude] = [*minima, *amplitudes]
    for each in sorted(both, key=lambda each: each.first.place):
        if not waves or (isinstance(each, Minimum) and all(waves[-1])):
            waves.append(([], []))
        if isinstance(each, Minimum):
            waves[-1][0].append(each)
        else:
            waves[-1][1].append(each)
    return [_one(table, side, *wave) for wave in waves]


def _one(
    table: Evidence, side: str, minima: Sequence[Minimum | None], amplitudes: Sequence[Amplitude | None]
) -> Wave:
    """Choose one minimum and one VSWR among rival columns, to make a single wave."""
    places = {each.first: each for each in minima if each}
    depths = {each.first: each for each in amplitudes if each}
    return (
        places[table.choose(f"{side}_min", list(places))] if places else None,
        depths[table.choose(f"{side}_vswr", list(depths))] if depths else None,
    )


def _settle_units(table: Evidence, amplitudes: Sequence[Amplitude]) -> None:
    vswrs = [
        (each, index)
        for each in amplitudes
        for index, column in enumerate(each.columns)
        if column.quantity == "vswr"
    ]
    sided = [each.columns[index]._replace(side=each.side) for each, index in vswrs]
    for (each, index), column in zip(vswrs, vswr_units(table, sided), strict=True):
        each.columns[index] = column
    for each in amplitudes:
        units = [column.unit for column in each.columns if column.quantity.endswith("_level") and column.unit]
        for index, column in enumerate(each.columns):
            if column.quantity.endswith("_level") and not column.unit:
                said = units or sorted(units_said(table, column))
                is_negative = min(table.bare(column), default=0) < 0 and not set(said) - set(LEVELS)
                each.columns[index] = column._replace(
                    unit=said[0] if said else "dB" if is_negative else "div"
                )


def _roles(side: str, wave: Wave) -> dict[str, SheetColumn]:
    """A wave's columns by role. Further readings of its minimum are numbered."""
    minimum, amplitude = wave
    roles = {}
    for index, column in enumerate(minimum.columns if minimum else ()):
        roles[f"{side}_min{index or ''}"] = column
    if minimum and minimum.following:
        roles[f"{side}_next"] = minimum.following[0]
    for index, column in enumerate(amplitude.columns if amplitude else ()):
        name = f"{side}_{column.quantity}{'_db' * (column.quantity == 'vswr' and column.unit == 'dB')}"
        repeats = amplitude.repeats if amplitude and not index else []
        roles |= {
            f"{name}{at or ''}": each._replace(unit=column.unit) for at, each in enumerate([column, *repeats])
        }
    return roles


def _name(waves: Sequence[Wave], index: int) -> str:
    """A wave's name, from its headings. Without one it gets its number, or nothing if it is the only such wave."""
    tags = [
        (minimum.first.tag if minimum else "") or (depth.tag if depth else "") for minimum, depth in waves
    ]
    return tags[index] if tags.count(tags[index]) == 1 else str(index + 1)
