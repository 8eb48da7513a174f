"""Finite codes, channels, Monte Carlo and EXIT curves."""
