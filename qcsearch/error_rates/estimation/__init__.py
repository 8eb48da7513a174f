"""Word error rates below those that shots can count, by importance sampling."""
