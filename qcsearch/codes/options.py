"""The keywords of TurboCode and Experiment that version 1 of the file formats lacks.

Each is a whole number, and files leave it out at 0. Catalogs, result files, exports and commands
all follow this list. Commands read it as they start, so this module imports nothing.
"""

OPTIONS = {
    "spread": "Qubits this near on one side of the interleaver are farther apart on the other.",
    "checks": "Extra stabilizers on the logical qubits, which stop, repair and flag a decoding.",
}


def options_of(holder: object) -> dict[str, int]:
    """The options that a code, an experiment or a stored record has above 0."""
    return {name: int(getattr(holder, name)) for name in OPTIONS if getattr(holder, name, 0)}
