"""qcsearch."""
