"""Paulis, symplectic maps and subspaces over GF(2)."""
