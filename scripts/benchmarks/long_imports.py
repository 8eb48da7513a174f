"""Seconds to read a toric code from each kind of file: `scripts/python -m benchmarks.long_imports`.

Building the code from its checks is timed apart, for it is the same whatever the file.
"""

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import mmwrite

from qcsearch import BlockCode
from qcsearch.interchange.readers.readings import NO_HINTS, Reading
from qcsearch.interchange.readers.seed_files import parse_source
from qcsearch.interchange.readers.sources import opened
from qcsearch.interchange.readers.sparse_generators import as_sparse


def toric(side: int) -> tuple[Any, Any]:
    same = sparse.eye_array(side, dtype=np.uint8)
    ring = same + sparse.csr_array(np.roll(same.toarray(), 1, axis=1))
    a, b = sparse.kron(ring, same, format="csr"), sparse.kron(same, ring, format="csr")
    return sparse.hstack([a, b], format="csr"), sparse.hstack([b.T, a.T], format="csr")


def _lists(matrix: Any) -> list[list[int]]:
    return [list(map(int, row)) for row in sparse.lil_array(matrix).rows]


def _alist(matrix: Any) -> str:
    lists = [[[place + 1 for place in row] for row in _lists(each)] for each in (matrix.T, matrix)]
    weights = [list(map(len, each)) for each in lists]
    lines = [matrix.shape[::-1], list(map(max, weights)), *weights, *lists[0], *lists[1]]
    return "\n".join(" ".join(map(str, line)) for line in lines)


def _spelled(matrix: Any, letters: bytes) -> bytes:
    table = np.frombuffer(letters, np.uint8)
    return b"".join(
        table[matrix[[row]].toarray()].tobytes() + b"\n" for row in range(matrix.shape[0])
    )


def writers(hx: Any, hz: Any) -> dict[str, Callable[[Path], object]]:
    bits, paulis = sparse.block_diag([hx, hz], format="csr"), sparse.vstack([2 * hx, hz], "csr")
    terms = [
        [f"{p}{qubit}" for qubit in row] for p, h in (("X", hx), ("Z", hz)) for row in _lists(h)
    ]
    return {
        "sparse.npz": lambda path: sparse.save_npz(path, bits),
        "matrix.mtx": lambda path: mmwrite(path, bits.astype(int)),
        "matrix.alist": lambda path: path.write_text(_alist(bits)),
        "qubits.json": lambda path: path.write_text(
            json.dumps({"hx": _lists(hx), "hz": _lists(hz)})
        ),
        "sparse-paulis.txt": lambda path: path.write_text("\n".join(map(" ".join, terms))),
        "dense.npz": lambda path: np.savez_compressed(path, hx=hx.toarray(), hz=hz.toarray()),
        "strings.txt": lambda path: path.write_bytes(_spelled(paulis, b"IZXY")),
        "bits.txt": lambda path: path.write_bytes(
            b"Hx =\n" + _spelled(hx, b"01") + b"Hz =\n" + _spelled(hz, b"01")
        ),
    }


def main(side: int = 100) -> None:
    hx, hz = toric(side)
    BlockCode(["XX"])
    began = time.process_time()
    code = BlockCode.from_css(hx, hz)
    print(f"[[{code.length}, {code.qubits}]]: built in {time.process_time() - began:.1f} s")
    for name, write in writers(hx, hz).items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, name))
            began = time.process_time()
            with opened(path) as source:
                reading = parse_source(source, NO_HINTS)
            assert isinstance(reading, Reading)
            paulis = as_sparse(reading.generators).paulis
            seconds, size = time.process_time() - began, path.stat().st_size / 1e6
            assert BlockCode(paulis) == code
            print(f"{name}: {size:.1f} MB in {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
