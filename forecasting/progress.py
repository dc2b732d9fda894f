"""How long work tells a terminal or a page where it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of it that is finished, 0 to 1. It may raise to stop."""


def silent(stage: str, share: float) -> None:
    """Report to nobody."""
