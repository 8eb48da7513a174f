"""The sieve, its strategies and objectives, and pair design."""
