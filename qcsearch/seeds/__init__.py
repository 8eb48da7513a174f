"""The seed value, its layouts and its sampling."""
