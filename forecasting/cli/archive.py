"""The commands that look after past runs."""

from typing import Annotated

from typer import Option

from forecasting.cli.options import HorizonOption, MethodOption, WorkspaceOption
from forecasting.cli.terminal import progress_bar, show


def replay(
    workspace: WorkspaceOption = None,
    periods: Annotated[int, Option("--periods", metavar="N", help="How many recent weeks, months or days.")] = 12,
    method: MethodOption = None,
    horizon: HorizonOption = None,
) -> None:
    """Fill the Accuracy page, by forecasting recent weeks from the sales before them."""
    from forecasting.store.folder import folder_at
    from forecasting.store.scores import update_scores
    from forecasting.workflows import replaying
    from forecasting.workflows.running import for_this_run

    folder = folder_at(workspace)
    settings = for_this_run(folder.manifest().settings, method, horizon)
    with progress_bar() as progress:
        made = replaying.replay(folder, periods, settings, progress)
        update_scores(folder, progress)
    show(replaying.replay_summary(folder, made))


def prune(
    workspace: WorkspaceOption = None,
    keep: Annotated[int, Option("--keep", metavar="N", help="How many of the latest runs to leave whole.")] = 4,
) -> None:
    """Free the space that old runs take. The accuracy record is kept."""
    from forecasting.store.folder import folder_at
    from forecasting.workflows import pruning

    with progress_bar() as progress:
        pruned = pruning.prune(folder_at(workspace), keep, progress)
    show(pruned.lines())
