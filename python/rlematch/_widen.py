"""Range patterns made from literals."""

from __future__ import annotations

import itertools
import math
import numbers
import operator
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from ._data.labels import identities
from ._data.values import Values, zeros
from ._errors import InvalidTypeError, InvalidValueError
from ._inputs.readers.builtin import item_values
from ._native import address, library, rounding_to_nearest
from ._ranges import UNBOUNDED
from ._runs import maximal_runs, merged
from ._types import TextLike

# Up to here a float holds every whole number.
_EXACT = 2**53


def _pairs(literal: Any) -> tuple[Sequence[Any], Sequence[Any]] | None:
    """Return the maximal runs of a list of pairs, whose lengths need not be whole."""
    if not isinstance(literal, (list, tuple)) or not set(map(type, literal)) <= {tuple, list}:
        return None
    if set(map(len, literal)) != {2}:
        return None
    symbols, lengths = zip(*literal, strict=True)
    if not all(issubclass(kind, numbers.Real) for kind in set(map(type, lengths)) - {int, float}):
        return None
    if not min(lengths) >= 0 or math.inf in lengths:
        run = next(run for run, length in enumerate(lengths) if not 0 <= length < math.inf)
        raise InvalidValueError(
            f"run {run}: length {lengths[run]} is {'negative' if lengths[run] < 0 else 'not finite'}"
        )
    keys: Sequence[Any] = symbols
    if (kinds := set(map(type, symbols))) not in ({int}, {str}):
        keys = identities(symbols := tuple(item_values(symbols).tolist()))
    if kinds == {int} and min(keys) < 0:
        keys = [key % 2**64 if -(2**63) <= key < 0 else key for key in keys]  # as the library has them
    if all(lengths) and not any(map(operator.eq, keys, keys[1:])):
        return symbols, lengths
    kept = filter(operator.itemgetter(2), zip(keys, symbols, lengths, strict=True))
    groups = [list(group) for _, group in itertools.groupby(kept, operator.itemgetter(0))]
    return [group[0][1] for group in groups], [sum(run[2] for run in group) for group in groups]


@rounding_to_nearest
def widen(literal: TextLike, tolerance: float = 0, slack: float = 0) -> list[tuple[Any, int, int | None]]:
    """Return a range pattern whose runs may be shorter or longer by a share of their length, and by slack more.

    A tolerance of 0.25 allows a quarter. In a list of pairs, lengths may be nominal ones such
    as 562.5. Bounds are rounded outwards, and no minimum is below 1.
    """
    for name, number in ("tolerance", tolerance), ("slack", slack):
        if not hasattr(number, "__float__"):
            raise InvalidTypeError(f"{name} must be a number, not {number!r}")
        if not 0 <= number <= _EXACT:
            raise InvalidValueError(f"{name} {number!r:.40} is not from 0 to {'2^53' if name == 'slack' else '10^9'}")
    literal = list(literal) if isinstance(literal, Iterator) else literal
    pairs = _pairs(literal)
    if pairs is None or (longest := max(pairs[1], default=0)) > _EXACT:
        runs = merged(literal)
        pairs = list(runs.symbols), list(runs.lengths)
        longest = max(pairs[1], default=0)
    symbols, lengths = pairs
    ranges = zeros(4 * len(lengths))
    if longest <= _EXACT:
        nominal = memoryview(array("d", lengths))
        library().call("around", address(nominal), len(lengths), float(tolerance), float(slack), address(ranges))
    elif slack:
        raise InvalidValueError(f"with slack, lengths may be at most 2^53, not {longest}")
    else:
        data = maximal_runs(runs._parts, Values.bits)
        library().numbers("widen", "n", address(data), len(lengths), float(tolerance), address(ranges))
    maxima: list[Any] = ranges[2::4].tolist()
    if UNBOUNDED in maxima:
        maxima = [None if most == UNBOUNDED else most for most in maxima]
    return list(zip(symbols, ranges[1::4].tolist(), maxima, strict=True))
