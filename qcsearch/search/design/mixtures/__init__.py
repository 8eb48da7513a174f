"""The design of whole codes from mixtures of seeds."""
