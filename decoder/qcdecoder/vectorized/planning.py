"""Chooses the order in which one step of the SISO algorithm multiplies and sums.

An edge of the zero-syndrome trellis has a source, a target, and a Pauli on each qubit of the step,
all linear in the edge. These are the *leaves* of a tree. Cut the tree anywhere, and the two sides
need to agree only on the linear forms that each of them determines: that is the state-space
theorem for tree realizations of a linear code. A table across the cut has an entry for each value
of those forms, and a fork costs a multiply-add for each value of the forms on its three sides.
Narrow seeds do best with one fork on the spine from source to target, and wide ones with a fork a
qubit. Dynamic programming over sets of leaves finds the cheapest tree.
"""

import functools
from collections.abc import Iterator, Sequence

# Sets of leaves are bit masks. Qubit q is leaf q + 2, the logical qubits first.
SOURCE, TARGET, FIRST_QUBIT = 1, 2, 4

Tree = int | tuple["Tree", "Tree"]

# Costs, in vector multiply-adds: of starting a contraction, and of storing an entry of a table.
_CALL, _STORE, _STORE_PAST_CACHE = 30, 1.5, 4.0
_CACHED_BITS = 8
# With more leaves than this, only neighbours are grouped, which keeps planning quick.
_MOST_FREELY_GROUPED = 5


def leaves_of(tree: Tree) -> int:
    return tree if isinstance(tree, int) else leaves_of(tree[0]) | leaves_of(tree[1])


def _extended(basis: Sequence[int], forms: Sequence[int]) -> list[int]:
    extended = list(basis)
    for form in forms:
        for pivot in extended:
            if form ^ pivot < form:
                form ^= pivot
        if form:
            extended.append(form)
    return extended


class Network:
    """Some leaves of a step. `forms[leaf]` has the bits of its index, as masks over the edges."""

    def __init__(self, forms: dict[int, list[int]]) -> None:
        self.forms, self.everything = forms, sum(forms)
        self._bases: dict[int, list[int]] = {0: []}
        self._rank = len(self._basis(self.everything))
        self.group, self.cost = functools.cache(self._group), functools.cache(self._cost)
        self._private = functools.cache(self._count_private)

    def _basis(self, leaves: int) -> list[int]:
        if leaves not in self._bases:
            lowest = leaves & -leaves
            self._bases[leaves] = _extended(self._basis(leaves ^ lowest), self.forms[lowest])
        return self._bases[leaves]

    def _count_private(self, leaves: int) -> int:
        """The dimension of the edges that are trivial outside these leaves."""
        return self._rank - len(self._basis(self.everything ^ leaves))

    def shared_forms(self, leaves: int) -> list[int]:
        """The bits that index a table between these leaves and the rest."""
        rest = self.everything ^ leaves
        for side in (leaves, rest):
            if side in self.forms:
                return self.forms[side]
        # Zassenhaus's method: rows that lose their upper half hold the intersection.
        doubled = [form << 64 | form for form in self._basis(leaves)]
        both = _extended(doubled, [form << 64 for form in self._basis(rest)])
        return [form for form in both if form >> 64 == 0]

    def _cost(self, left: int, right: int) -> float:
        """Of the contraction that joins the tables of two sets of leaves."""
        joined = left | right
        free = self._rank - self._private(self.everything ^ joined)
        bits = free - self._private(joined)
        store = _STORE if bits <= _CACHED_BITS else _STORE_PAST_CACHE
        return _CALL + 2.0 ** (free - self._private(left) - self._private(right)) + store * 2**bits

    def _subsets(self, leaves: int, freely: bool) -> Iterator[int]:
        """The sets that may be split off, from the whole down."""
        part = leaves
        while part:
            yield part
            part = part - 1 & leaves if freely else part & part - 1

    def _group(self, leaves: int, wanted: int, ups: int) -> tuple[float, Tree]:
        """The best tree off the spine: run `ups` times up, and once down to the `wanted` leaves."""
        if leaves in self.forms:
            return 0.0, leaves
        rest, options = self.everything ^ leaves, []
        for right in self._subsets(leaves & leaves - 1, leaves.bit_count() <= _MOST_FREELY_GROUPED):
            left = leaves ^ right
            (first, a), (second, b) = self.group(left, wanted, ups), self.group(right, wanted, ups)
            cost = first + second + ups * self.cost(left, right)
            cost += self.cost(rest, right) if left & wanted else 0
            cost += self.cost(rest, left) if right & wanted else 0
            options.append((cost, (a, b)))
        return min(options, key=lambda option: option[0])

    def spine(self, wanted: int) -> tuple[float, list[Tree]]:
        """The cost of a step, and the trees that hang from its spine, from source to target."""
        qubits = self.everything ^ SOURCE ^ TARGET
        freely = qubits.bit_count() <= _MOST_FREELY_GROUPED

        @functools.cache
        def best(placed: int) -> tuple[float, list[Tree]]:
            options: list[tuple[float, list[Tree]]] = []
            after = qubits ^ placed | TARGET
            for last in self._subsets(placed, freely):
                (earlier, trees), before = best(placed ^ last), placed ^ last | SOURCE
                cost, tree = self.group(last, wanted, 2)
                cost += earlier + 2 * self.cost(after, last) + self.cost(before, last)
                cost += self.cost(before, after) if last & wanted else 0
                options.append((cost, [*trees, tree]))
            return min(options, key=lambda option: option[0], default=(0.0, []))

        return best(qubits)
