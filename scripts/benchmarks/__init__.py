"""Speed, memory, and comparisons with peers. `scripts/bench` runs them."""
