"""Search for, certify and simulate quantum convolutional and turbo codes.

The names in `__all__` are the public interface, and the modules that define them may change. Each
is imported on first use, which keeps the command quick to start.
"""

import importlib
from typing import Any

from qcsearch.version import __version__

_HOMES = {
    "analysis.classification": ("Classification", "classify"),
    "analysis.diagram": ("state_diagram",),
    "analysis.kernel": ("Edge",),
    "analysis.spectrum": ("Spectra", "spectra"),
    "analysis.witness": ("Bound", "Distances", "turbo_bound"),
    "catalog.entries": ("inspect_seed",),
    "catalog.importing": ("import_seeds",),
    "catalog.model": ("Catalog", "Entry", "Pair", "Simulation", "catalog_schema"),
    "catalog.shipped": ("load_catalog", "load_seed", "shipped_catalogs"),
    "catalog.store": ("save_catalog",),
    "catalog.verification": ("Verification", "verify"),
    "errors": ("CatastrophicSeedWarning", "EngineDisagreement", "InputError"),
    "export.circuits": ("encoding_circuit", "seed_circuit", "stim_experiment", "to_qasm"),
    "export.files": ("export_code",),
    "export.graphviz": ("to_graphviz",),
    "export.matrices": ("logical_matrix", "stabilizer_matrix"),
    "export.plots": ("plot_exit", "plot_results", "plot_spectra", "save_figure"),
    "export.seed_forms": ("export_seed",),
    "export.tables": ("catalog_table",),
    "search.designing": ("DesignReport", "design"),
    "search.finding": ("SearchReport", "find"),
    "search.validation": ("Standing", "validate"),
    "seeds.classical": ("from_classical", "from_filter"),
    "seeds.clifford": ("from_stim",),
    "seeds.reading": ("read_seeds",),
    "seeds.sampling": ("sample_seeds",),
    "seeds.seed": ("Seed",),
    "simulation.channel": ("PauliChannel",),
    "simulation.channel_file": ("read_channel",),
    "simulation.codes": ("ConvolutionalCode", "TurboCode"),
    "simulation.crossing": ("pseudo_threshold",),
    "simulation.exit_curves": ("ExitCurve", "exit_curve"),
    "simulation.experiment": ("Experiment",),
    "simulation.interleaver": ("Interleaver",),
    "simulation.monte_carlo": ("simulate",),
    "simulation.results_file": ("read_results",),
    "simulation.sinter_decoder": ("SinterDecoder",),
    "simulation.syndrome_files": ("decode_file",),
    "simulation.tally": ("Tally",),
    "simulation.trajectory": ("decoding_trajectory",),
    "simulation.tunnel": ("exit_threshold",),
    "solvers.bounds": ("distances",),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = ["__version__", *sorted(_HOME_OF)]


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'qcsearch' has no attribute {name!r}")
    return getattr(importlib.import_module(f"qcsearch.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
