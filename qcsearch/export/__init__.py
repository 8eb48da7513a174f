"""Circuits, matrices, tables, drawings and plots."""
