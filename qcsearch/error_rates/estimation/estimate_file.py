"""Files of estimates: the figures, and the shots from which a later run goes on."""

import os
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, Final, Literal

from pydantic import NonNegativeInt, TypeAdapter, ValidationError, model_validator

from qcsearch.codes.options import OPTIONS, least_version
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.estimation.sampling import Sampler
from qcsearch.error_rates.estimation.strata import Failure, Law, Stratum
from qcsearch.support import outputs, textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.extensible import Extensible
from qcsearch.support.json_files import format_json, parse_document
from qcsearch.support.textfiles import PathLike

FORMAT: Final = "qcsearch-estimates"
VERSION: Final = 2


class _StoredStratum(Extensible):
    """`experiment` is a strong id. The lists have the numbers of the shots that failed.

    From version 2 on, a law may be the errors of one `weight`, and its `p` is then 0.
    """

    experiment: str
    p: float
    planted: str
    weight: NonNegativeInt = 0
    shots: NonNegativeInt
    iterations: NonNegativeInt
    unconverged: list[NonNegativeInt]
    converged_wrong: list[NonNegativeInt]

    @model_validator(mode="after")
    def _check_failures(self) -> "_StoredStratum":
        failed = self.unconverged + self.converged_wrong
        if (
            len(set(failed)) < len(failed)
            or max(failed, default=0) >= self.shots
            or not (self.p == 0 and not self.planted if self.weight else 0 < self.p < 1)
        ):
            raise ValueError("its p, its shots and its failures contradict each other")
        return self


class _Contents(Extensible):
    format: Literal["qcsearch-estimates"]
    version: Literal[1, 2]
    estimates: list[dict[str, Any]]
    strata: list[_StoredStratum]


def holds_estimates(path: PathLike) -> bool:
    return os.path.isfile(path) and outputs.kept_work(path) == "a file of estimates"


def _parsed(path: PathLike) -> _Contents:
    text = textfiles.read_text(path)
    return parse_document(text, path, _Contents, "a file of estimates", FORMAT, VERSION)


def _estimate(stored: dict[str, Any], path: PathLike) -> Estimate:
    own = {field.name for field in fields(Estimate)}
    metadata = {name: stored[name] for name in stored if name not in own}
    qubits, p = stored.get("qubits"), stored.get("p")
    if not (isinstance(qubits, int) and isinstance(p, int | float) and 0 < p < 1):
        raise InputError(f"{path} is damaged: an estimate has no valid qubits or p")
    try:
        return TypeAdapter(Estimate).validate_python({**stored, "metadata": metadata})
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{path} is damaged: {fault['loc'][0]}: {fault['msg']}") from None


@normalized
def read_estimates(path: PathLike) -> list[Estimate]:
    """The estimates in a file that `estimate` wrote.

    Args:
        path: The file.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=4)
    >>> found = qcsearch.estimate(code, 0.01, max_shots=100, output="low.json")
    >>> read_estimates("low.json") == found
    True
    """
    return [_estimate(stored, path) for stored in _parsed(path).estimates]


class EstimateFile:
    """Runs may share a file. Of two runs of one law, the longer is kept."""

    def __init__(self, path: PathLike) -> None:
        outputs.require_writable(path)
        self._path = path
        for stored in self._existing().estimates:
            _estimate(stored, path)

    def _existing(self) -> _Contents:
        if os.path.exists(self._path) and os.path.getsize(self._path):
            return _parsed(self._path)
        return _Contents(format=FORMAT, version=1, estimates=[], strata=[])

    def strata(self, strong_id: str) -> dict[Law, Stratum]:
        """The strata of an experiment, with failures that are yet to be weighed."""
        return {
            Law(stored.p, stored.planted, stored.weight): Stratum(
                stored.shots,
                stored.iterations,
                sorted(
                    [Failure(shot, False) for shot in stored.unconverged]
                    + [Failure(shot, True) for shot in stored.converged_wrong]
                ),
            )
            for stored in self._existing().strata
            if stored.experiment == strong_id and stored.shots
        }

    def save(self, samplers: Sequence[Sampler], read: Callable[[Sampler], list[Estimate]]) -> None:
        with outputs.locked(self._path):
            contents = self._existing()
            strata = {(s.experiment, s.p, s.planted, s.weight): s for s in contents.strata}
            for sampler in samplers:
                for law, stratum in sampler.strata.items():
                    key = sampler.experiment.strong_id, *law
                    if key not in strata or strata[key].shots < stratum.shots:
                        strata[key] = _stored(key[0], law, stratum)
                for new in read(sampler):
                    _merge(contents.estimates, new)
            contents.strata = list(strata.values())
            if any(map(_needs_version_2, contents.estimates)) or any(
                s.weight for s in contents.strata
            ):
                contents.version = 2
            outputs.write_text(self._path, format_json(contents.to_json()) + "\n", force=True)


def _needs_version_2(estimate: dict[str, Any]) -> bool:
    """A reader of version 1 knows the options that result files had up to their version 3."""
    return least_version(estimate) > 3


def _stored(strong_id: str, law: Law, stratum: Stratum) -> _StoredStratum:
    return _StoredStratum(
        experiment=strong_id,
        p=law.p,
        planted=law.planted,
        **({"weight": law.weight} if law.weight else {}),
        shots=stratum.shots,
        iterations=stratum.iterations,
        unconverged=[failure.shot for failure in stratum.failures if not failure.converged],
        converged_wrong=[failure.shot for failure in stratum.failures if failure.converged],
    )


def _merge(estimates: list[dict[str, Any]], new: Estimate) -> None:
    """Of two estimates of one point, the one from more shots stays."""
    for old in estimates:
        if all(old.get(name) == new.metadata.get(name) for name in (*new.metadata, *OPTIONS)):
            if new.shots >= old.get("shots", 0):
                old.update(new.to_json())
            return
    estimates.append(new.to_json())
