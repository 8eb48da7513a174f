"""The JSON format of seeds and codes: storing and merging."""
