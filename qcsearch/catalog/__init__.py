"""The JSON format: storing, merging and verifying."""
