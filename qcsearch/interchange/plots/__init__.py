"""Figures, drawn without a screen or global state."""
