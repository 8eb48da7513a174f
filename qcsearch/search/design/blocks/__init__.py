"""Block codes of a given distance: a staircase of short checks, dense ones, and expurgation."""
