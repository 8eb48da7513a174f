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


def span_of(stream: int) -> int:
    return stream.bit_length() - _last_bit(stream)


def trimmed(stream: int, width: int) -> int:
    """Without the frames of zeros at its low end."""
    return stream and stream >> _last_bit(stream) // width * width


def cancellations(left: int, right: int, width: int) -> list[int]:
    """Of two trimmed streams, the sums of shifts that start, and that end, on the same bit."""
    lead = left.bit_length() - right.bit_length()
    starting = [left << max(-lead, 0) ^ right << max(lead, 0)] if lead % width == 0 else []
    return starting + [left ^ right] * (_last_bit(left) == _last_bit(right))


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
        stream = trimmed(stream, width)
        for other in kept:
            if totals := cancellations(stream, other, width):
                kept.remove(other)
                pending += [totals[0], min(other, stream, key=span_of)]
                break
        else:
            kept.append(stream)
    return sorted(kept, key=lambda stream: -stream.bit_length() % width)
