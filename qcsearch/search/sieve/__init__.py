"""The search for seeds by distance."""
