"""Counted error rates, and the files that keep them."""
