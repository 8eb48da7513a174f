"""The searches: `find` for seeds, `design` for codes, and `validate`."""
