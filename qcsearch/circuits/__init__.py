"""Circuits of few two-qubit gates, for seeds and for any encoder."""
