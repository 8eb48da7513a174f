"""Others' formats, in and out, and the lookup of seeds and codes by name."""
