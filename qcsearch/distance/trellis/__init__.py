"""The trellis engine: the table of all states, and the search from both ends."""
