"""Designs tail-biting codes."""
