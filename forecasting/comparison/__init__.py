"""Comparing methods on the same series and the same hold-out periods."""
