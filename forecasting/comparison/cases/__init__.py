"""Ready-made cases to compare methods on, one a paper."""
