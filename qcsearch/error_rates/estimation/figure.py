"""An estimated word error rate. It is never a count, and never enters a result file."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from qcsearch.error_rates.results.tally import decoder_of, point_text

METHODS = {
    "reweighted": "failures were seen and reweighted, and the interval is statistical",
    "upper limit": "what was not sampled could outweigh the rest, so this is the interval's top",
}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What importance sampling says of one code at one p.

    The interval allows for the noise that was not sampled. It assumes that more errors do not make
    a shot safer, and that the list decoder fails on a light error only if that has a likely rival.

    Attributes:
        metadata: The code, the channel and the decoder, as a `Tally` has them.
        wer: The estimated word error rate, or its upper limit.
        method: `reweighted` or `upper limit`. A file from release 0.2 may also have `extrapolated`,
            which is not to be trusted.
        wer_interval: A 95% interval, or None where the figure is extrapolated.
        waterfall: The part of the rate that was seen, and is not the floor.
        floor: The part that a light operator explains or, at a rate under 0.1, where iterations
            settled on a wrong word.
        dominant: `waterfall` or `floor`: the larger part, or for an upper limit the less known.
        union_bound: The Bhattacharyya sum over the light operators found. Extra checks play no
            part in it.
        assumed_p: The p that the decoder was told.
        shots: The shots decoded, of all the laws that bear on this p.
        failures: How many of them failed.
    """

    metadata: Mapping[str, Any]
    wer: float
    method: str
    wer_interval: tuple[float, float] | None
    waterfall: float
    floor: float
    dominant: str
    union_bound: float
    assumed_p: float
    shots: int
    failures: int

    @property
    def p(self) -> float:
        """The error probability."""
        return float(self.metadata["p"])

    @property
    def decoder(self) -> str:
        """`turbo`, `siso`, `list` or `bp-osd`."""
        return decoder_of(self.metadata)

    def __repr__(self) -> str:
        return f"<Estimate {point_text(self.metadata)}: WER {self}>"

    def to_json(self) -> dict[str, Any]:
        """The metadata and the other fields, side by side."""
        fields = asdict(self)
        interval = self.wer_interval and list(self.wer_interval)
        return {**fields.pop("metadata"), **fields, "wer_interval": interval}

    def __str__(self) -> str:
        if self.method == "upper limit":
            return f"below {self.wer:.2g}"
        low, high = self.wer_interval or (0, 0)
        return f"about {self.wer:.2g}" + (f" [{low:.2g}, {high:.2g}]" if self.wer_interval else "")
