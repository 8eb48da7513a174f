"""Finite streams of frames, as integers, and the minimal-span basis of their shifts.

A frame takes `width` bits, and the first frame is the most significant. A stream and its shifts
stand for one generator, so frames of zeros at either end are left off.
"""

from collections.abc import Iterable

from qcsearch.algebra import pauli


def joined(frames: Iterable[int], width: int) -> int:
    stream = 0
    for frame in frames:
        stream = stream << width | frame
    return stream


def frames_of(stream: int, width: int) -> list[int]:
    starts = reversed(range(0, stream.bit_length(), width))
    return [stream >> start & (1 << width) - 1 for start in starts]


def spelled(frames: Iterable[int], n: int) -> str:
    return "|".join(pauli.to_letters(frame, n) for frame in frames)


def anticommute(left: int, right: int) -> int:
    """The symplectic product of Pauli streams of any length, with their last frames together."""
    z_bits = 4 ** (left.bit_length() // 2 + 1) // 3
    return ((left >> 1 & right ^ left & right >> 1) & z_bits).bit_count() & 1


def _last_bit(stream: int) -> int:
    return (stream & -stream).bit_length() - 1


def _span(stream: int) -> int:
    return stream.bit_length() - _last_bit(stream)


def _cancelled(left: int, right: int, width: int) -> int | None:
    """The sum of two shifts that start, or else end, on the same bit, if there are such."""
    lead = left.bit_length() - right.bit_length()
    if lead % width == 0:
        return left << max(-lead, 0) ^ right << max(lead, 0)
    return left ^ right if _last_bit(left) == _last_bit(right) else None


def minimal_span(streams: Iterable[int], width: int) -> list[int]:
    """The shortest streams whose shifts generate the same group. Dependent ones drop out.

    No two start on the same bit of a frame, and no two end on the same bit.

    >>> [bin(stream) for stream in minimal_span([0b10_11_01, 0b10_01], 2)]
    ['0b1001']
    """
    kept: list[int] = []
    pending = list(streams)[::-1]
    while pending:
        stream = pending.pop()
        if not stream:
            continue
        stream >>= _last_bit(stream) // width * width
        for other in kept:
            if (total := _cancelled(stream, other, width)) is not None:
                kept.remove(other)
                pending += [total, min(other, stream, key=_span)]
                break
        else:
            kept.append(stream)
    return sorted(kept, key=lambda stream: -stream.bit_length() % width)
