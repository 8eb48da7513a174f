"""The minimum-weight path query, and its SAT and ILP back ends."""
