"""Files as people save them, read into one checked history."""
