"""The commands that open the dashboard."""

from pathlib import Path
from typing import Annotated

from typer import Option

from forecasting.cli.options import WorkspaceOption
from forecasting.cli.terminal import progress_bar, show

PortOption = Annotated[
    int | None, Option("--port", min=1, max=65535, metavar="N", help="Default: 8501, or the next free one.")
]
NoBrowserOption = Annotated[bool, Option("--no-browser", help="Do not open a browser window.")]


def serve(workspace: WorkspaceOption = None, port: PortOption = None, no_browser: NoBrowserOption = False) -> None:
    """Open the dashboard on the workspace."""
    from forecasting.dashboard.launcher import launch
    from forecasting.workspace import folder_at

    launch(folder_at(workspace), port, open_browser=not no_browser)


def demo(
    workspace: Annotated[
        Path | None, Option(metavar="DIR", help="A new folder for the demo. Default: your cache folder.")
    ] = None,
    port: PortOption = None,
    no_browser: NoBrowserOption = False,
    no_serve: Annotated[bool, Option("--no-serve", help="Only build the demo workspace.")] = False,
) -> None:
    """Open the dashboard on a simulated food distributor. Your own workspace is not touched."""
    from forecasting.demo.building import build_demo

    with progress_bar() as progress:
        folder = build_demo(workspace, progress)
    show([f"The simulated demo is in {folder.path}."])
    if not no_serve:
        serve(folder.path, port, no_browser)
