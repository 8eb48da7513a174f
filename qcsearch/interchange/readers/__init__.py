"""Readers of seeds, generators and channels, as people have them."""
