"""The errors a user can act on. Their messages are shown as they are, without a traceback."""


class SpikecastError(Exception):
    """A problem whose message names the cause and, where there is one, the remedy."""


class InputError(SpikecastError, ValueError):
    """A file, table, option or setting that cannot be used. Nothing was changed."""


class WorkspaceError(SpikecastError):
    """A workspace that is empty, busy, damaged or from a newer version. It was left untouched."""
