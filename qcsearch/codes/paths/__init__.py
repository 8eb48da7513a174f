"""The light paths of terminated blocks, as sparse Pauli operators."""
