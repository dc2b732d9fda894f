"""What the pages read: one file a subject, each a few functions of a Snapshot."""
