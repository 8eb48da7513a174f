"""The search for pairs of seeds by how they decode."""
