"""The seed: its layouts, its sampling, its kernel graph and its classification."""
