"""The commands that copy a workspace to a safe place and back."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from forecasting.cli.options import WorkspaceOption
from forecasting.cli.terminal import progress_bar, show

Archive = Annotated[Path, Argument(metavar="FILE", help="The backup, a .zip file.")]


def backup(archive: Archive, workspace: WorkspaceOption = None) -> None:
    """Copy the whole workspace into one file."""
    from forecasting.store.backups import back_up
    from forecasting.store.folder import folder_at

    folder = folder_at(workspace)
    with progress_bar() as progress:
        progress("Backing up", 0.0)
        back_up(folder, archive)
    show([f"Backed up {folder.path} to {archive}."])


def restore(archive: Archive, workspace: WorkspaceOption = None) -> None:
    """Unpack a backup into a new workspace folder."""
    from forecasting.store import backups
    from forecasting.store.folder import folder_at

    folder = folder_at(workspace)
    with progress_bar() as progress:
        progress("Restoring", 0.0)
        backups.restore(archive, folder)
    show([f"Restored {archive} into {folder.path}."])
