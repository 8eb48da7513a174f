"""Tries every code of a shape. docs/guides/optimal.md argues that none is missed."""
