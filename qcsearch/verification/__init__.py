"""`verify`: works every stored claim out again."""
