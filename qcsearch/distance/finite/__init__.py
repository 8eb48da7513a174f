"""The distance of a finite code: its light logical operators, and proofs that none is lighter."""
