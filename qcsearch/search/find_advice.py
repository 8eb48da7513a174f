"""Which of the seeds of `find` to use for what, and whether a shipped one is better."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from qcsearch.catalog.labels import D1, FREE_DISTANCE, leaders
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.shipped import shipped_catalogs
from qcsearch.error_rates.exit_charts.pairing import threshold_exceeded
from qcsearch.search.find_request import FindRequest
from qcsearch.search.validation import Standing
from qcsearch.seeds.shape import pair_ebit_rate, pair_rate

ShippedPair = tuple[str, Entry, Entry]


@cache
def _shipped() -> list[Catalog]:
    return list(shipped_catalogs().values())


def _affordable(request: FindRequest, *entries: Entry) -> bool:
    most = request.max_gates
    return most is None or all(each.gates is not None and each.gates <= most for each in entries)


def shipped_pairs(request: FindRequest) -> Iterator[ShippedPair]:
    """Those of the rates sought, that have a seed of this shape or else no more memory."""
    shape = request.shape
    for catalog in _shipped() if request.for_turbo_codes else ():
        for pair in catalog.pairs:
            outer, inner = catalog.entry(pair.outer), catalog.entry(pair.inner)
            shapes = outer.shape, inner.shape
            alike = all(rate(*shapes) == rate(shape, shape) for rate in (pair_rate, pair_ebit_rate))
            near = shape in shapes or max(outer.m, inner.m) <= shape.m
            if alike and near and _affordable(request, outer, inner):
                yield pair.name, outer, inner


@dataclass
class Advice:
    """`standings` are of seeds with themselves, and `rivals` of shipped pairs."""

    request: FindRequest
    entries: Sequence[Entry]
    standings: Sequence[Standing]
    rivals: Sequence[Standing]

    @cached_property
    def _measured(self) -> list[Standing]:
        names = {entry.name for entry in self.entries}
        return [standing for standing in self.standings if standing.name in names]

    @cached_property
    def ranking(self) -> list[Entry]:
        """The seed to use first. For turbo codes that is by WER, as measured or else as sought."""
        if not self.request.for_turbo_codes:
            first = leaders(self.entries).get(D1 if self.request.aim == "inner" else FREE_DISTANCE)
            return sorted(self.entries, key=lambda each: each is not first)
        ranks = {standing.name: standing.rank for standing in self._measured}
        return sorted(
            self.entries,
            key=lambda each: (
                each.name not in ranks,
                ranks.get(each.name),
                each.found.get("objective") != "wer",
            ),
        )

    def _by_wer(self) -> Iterator[str]:
        first, request = self.ranking[0], self.request
        if self._measured:
            best = self._measured[0]
            opening = "Use" if request.for_turbo_codes else "For a turbo code, use"
            yield f"{opening} {best.name} as both the outer and the inner seed: it lost the fewest."
            if best.tally.wer > 0.5:
                yield "Even so it loses most words at this p: it needs less noise, or more memory."
        elif first.found.get("objective") == "wer":
            yield f"Use {first.name} as both the outer and the inner seed: it was chosen by WER."
        else:
            yield "Distances do not predict WER: before you build a turbo code, run `validate`."

    def _by_distance(self) -> Iterator[str]:
        request, best = self.request, leaders(self.entries)
        if request.objective == "inner" and D1 in best:
            yield f"Use {best[D1].name} for the best d1, which lowers a turbo code's floor."
        elif FREE_DISTANCE in best and request.objective != "wer":
            yield f"For a convolutional code alone, use {best[FREE_DISTANCE].name}: the best d*."

    def _failing_pair(self) -> Iterator[str]:
        """The pair that the labels `outer` and `inner` name."""
        best, channel = leaders(self.entries), self.request.target.channel
        if not (self._measured and self.request.quick_to_decode and channel.p and D1 in best):
            return
        outer, inner = best[FREE_DISTANCE], best[D1]
        if outer is not inner and (limit := threshold_exceeded(outer.seed, inner.seed, channel)):
            yield (
                "Do not pair the best d* (:outer) with the best d1 (:inner) at this p: their EXIT "
                f"threshold is about {limit:.3f}."
            )

    def _verdict(self, rival: Standing) -> str:
        """Nothing, unless it lost fewer words than all that were found."""
        if not self._measured or rival.tally.wer >= (own := self._measured[0].tally).wer:
            return ""
        return "may be better, within the intervals" if rival.tally.overlaps(own) else "is better"

    def _shipped_by_wer(self) -> Iterator[str]:
        measured = {rival.name: rival for rival in self.rivals}
        for name, outer, inner in shipped_pairs(self.request):
            usage = f"--outer {outer.name} --inner {inner.name}"
            if name not in measured:
                yield f"The shipped pair {name} was designed for this rate: {usage}"
            elif verdict := self._verdict(measured[name]):
                yield f"The shipped pair {name} {verdict}: {usage}"
        for rival in (each for each in self.standings if each.published):
            if (verdict := self._verdict(rival)) and self.request.max_gates is None:
                yield f"With itself, the published {rival.name} {verdict}."

    def _shipped_by_distance(self) -> Iterator[str]:
        request = self.request
        if request.encoders_of is not None or request.objective == "wer":
            return
        shipped = [
            entry
            for catalog in _shipped()
            for entry in catalog.entries
            if entry.shape == request.shape and _affordable(request, entry)
        ]
        # On a tie, the first of the entries leads.
        best = leaders([*self.entries, *shipped])
        wanted = {"outer": [FREE_DISTANCE], "inner": [D1]}.get(request.aim, [FREE_DISTANCE, D1])
        better = [
            f"{best[label].name} by {label}"
            for label in wanted
            if any(best.get(label) is entry for entry in shipped)
        ]
        if better:
            within = "" if request.max_gates is None else f" of at most {request.max_gates} gates"
            yield f"Shipped seeds{within} are better, paths counted: {', and '.join(better)}."

    def sentences(self) -> Iterator[str]:
        if self.entries:
            uses = self._by_wer(), self._by_distance()
            for use in uses if self.request.for_turbo_codes else reversed(uses):
                yield from use
            yield from self._failing_pair()
            yield from self._shipped_by_wer()
            yield from self._shipped_by_distance()
