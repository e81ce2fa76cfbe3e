"""`Shortlist`: the best distinct states found for the next step of a beam.

A state is a row of whole numbers: a key, which begins with the bitset of the tasks placed, and
then whatever the search wants to remember. Of two states with one key, the shortlist keeps the one
with less in the first column after the key. Lower scores are better.
"""

from typing import NamedTuple

import numpy as np

from albp._jit import ONE, ZERO, inlined
from albp.solver.base.problem import Flags, Floats, Ints

EMPTY = -1


class Shortlist(NamedTuple):
    rows: Ints
    scores: Floats
    table: Ints  # open addressing, from a key's hash to its row
    used: Ints  # one number: the rows in use
    cutoff: Floats  # one number: infinite until a state has been dropped
    key: int  # the columns of the key


def new_shortlist(width: int, key: int, columns: int) -> Shortlist:
    room = 2 * width + 8
    table = np.full(1 << (2 * room).bit_length(), EMPTY)
    rows = np.empty((room, columns), np.int64)
    return Shortlist(rows, np.empty(room), table, np.zeros(1, np.int64), np.full(1, np.inf), key)


def drain(shortlist: Shortlist, width: int) -> tuple[Ints, Floats, bool]:
    """Empty the shortlist. Gives its best rows in order, their scores, and whether that is all."""
    count = int(shortlist.used[0])
    whole = count <= width and shortlist.cutoff[0] == np.inf
    best = shortlist.scores[:count].argsort(kind="stable")[:width]
    shortlist.used[0], shortlist.cutoff[0] = 0, np.inf
    shortlist.table.fill(EMPTY)
    return shortlist.rows[best], shortlist.scores[best], bool(whole)


def to_flags(row: Ints, size: int) -> Flags:
    """The tasks in a state's bitset."""
    octets = row[: words(size)].astype("<i8").view(np.uint8)
    return np.unpackbits(octets, count=size, bitorder="little").view(np.bool_)


def words(bits: int) -> int:
    return (bits + 63) // 64


@inlined
def has(row: Ints, bit: int) -> bool:
    return row[bit >> 6] >> (bit & 63) & 1 == 1


@inlined
def flip(row: Ints, bit: int) -> None:
    row[bit >> 6] ^= ONE << (bit & 63)


@inlined
def add(shortlist: Shortlist, row: Ints, score: float) -> None:
    rows, scores, table, used, _, key = shortlist
    code = ZERO
    for column in range(key):
        code = _mix(code, row[column])
    slot = code & len(table) - 1
    while table[slot] != EMPTY:
        column = 0
        while column < key and rows[table[slot], column] == row[column]:
            column += 1
        if column == key:
            if rows[table[slot], key] <= row[key]:
                return
            break
        slot = slot + 1 & len(table) - 1
    if table[slot] == EMPTY:
        table[slot] = used[0]
        used[0] += 1
    for column in range(len(row)):
        rows[table[slot], column] = row[column]
    scores[table[slot]] = score + (code >> 32 & 0xFFFF) * 1e-9  # ties fall at random
    if used[0] == len(rows):
        _halve(shortlist)


@inlined
def _mix(code: int, word: int) -> int:
    code = (code ^ word ^ word >> 32 & 0xFFFFFFFF) * 0x2545F4914F6CDD1D
    return code ^ code >> 29


@inlined
def _halve(shortlist: Shortlist) -> None:
    """Drop the worse half, and from now on admit no state as bad as those."""
    rows, scores, table, used, cutoff, key = shortlist
    low, high, half = np.inf, -np.inf, len(rows) // 2
    for score in scores:
        low, high = min(low, score), max(high, score)
    for _ in range(50):
        middle, below = (low + high) / 2, 0
        for score in scores:
            below += score <= middle
        if below < half:
            low = middle
        else:
            high = middle
            if below <= half + half // 4:
                break
    cutoff[0], used[0] = high, 0
    for slot in range(len(table)):
        table[slot] = EMPTY
    for old in range(len(rows)):
        if scores[old] <= high and used[0] < half + half // 2:
            code = ZERO
            for column in range(key):
                code = _mix(code, rows[old, column])
            slot = code & len(table) - 1
            while table[slot] != EMPTY:
                slot = slot + 1 & len(table) - 1
            table[slot], scores[used[0]] = used[0], scores[old]
            for column in range(rows.shape[1]):
                rows[used[0], column] = rows[old, column]
            used[0] += 1
