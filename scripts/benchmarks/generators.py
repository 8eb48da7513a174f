"""The time to import generators, and to export the sparse stabilizers of long codes."""

import time

import qcsearch


def generators() -> None:
    sampled = qcsearch.sample_seeds(3, 1, 12, 9, rng_seed=0)
    written = qcsearch.stabilizer_generators(sampled[0])
    qcsearch.import_seeds(["XXX|XZY", "ZZZ|ZYX"])
    for name, call in (
        ("the seed alone", qcsearch.from_generators),
        ("with its distances (target: 5 s)", qcsearch.import_seeds),
    ):
        began = time.process_time()
        call(written)
        print(f"import at m = 12, {name}: {time.process_time() - began:.2f} s")
    seed = qcsearch.load_seed("pto-3-1-3")
    for qubits in (1_000, 10_000, 100_000):
        began, code = time.process_time(), qcsearch.TurboCode(seed, seed, qubits)
        weights = qcsearch.stabilizer_matrix(code, sparse=True).sum(axis=1)
        print(
            f"sparse stabilizers at K = {qubits:,}: {time.process_time() - began:.2f} s, "
            f"{weights.mean():.0f} ones a row and at most {weights.max()}"
        )
