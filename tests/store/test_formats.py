"""A workspace of every format opens whole, and work goes on in it."""

import json
import tarfile

import pytest

from forecasting import Workspace
from forecasting.store.comparisons import load_comparison, saved_comparisons
from forecasting.store.folder import Folder
from forecasting.store.manifest import FORMAT
from forecasting.workflows.deciding import decide_spike
from tests.serving import open_page, words
from tests.shop import forecasts, seen, table
from tests.store.formats.write import AUTHOR, BULK_ORDER, HERE, sales, summary


@pytest.fixture(params=range(1, FORMAT + 1))
def written(request, tmp_path):
    """The workspace, and what its exports held when it was written."""
    with tarfile.open(HERE / f"format-{request.param}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path / "workspace")
    return Folder(tmp_path / "workspace"), json.loads((HERE / f"format-{request.param}.json").read_text())


def test_everything_written_is_still_there(written):
    folder, held = written
    for kind, columns in held.items():
        assert summary(table(folder, kind)[list(columns)]) == pytest.approx(columns), kind
    settings = folder.manifest().settings
    assert (settings.country, settings.own_events[0].name, settings.adoptions[0].sku) == ("AU-VIC", "Town fair", "015")
    (saved,) = saved_comparisons(folder)
    assert load_comparison(folder, saved.name)[1].request.methods == ("naive", "hybrid")
    series = open_page(folder, "pages/Series.py", {"series_tab_open": "Override"}, sku="000", warehouse="North")
    assert "A tender" in words(series)


def test_work_goes_on_from_the_stored_run_and_decisions(written):
    folder, _ = written
    before = forecasts(folder, "002", "South")
    decide_spike(folder, "002", "North", BULK_ORDER, "seasonal", "", AUTHOR, seen(folder))
    assert forecasts(folder, "002", "South")[:4] == pytest.approx(before[:4], rel=0.1)
    assert not table(folder, "forecasts")["fallback"].any()
    assert forecasts(folder, "000")[0] == 99

    workspace = Workspace(folder.path)
    workspace.import_sales(sales(113))
    workspace.run()
    decided = table(folder, "spikes").query("decided")
    assert decided[["sku", "verdict"]].to_numpy().tolist() == [["000", "seasonal"], ["002", "seasonal"]]
    assert table(folder, "accuracy")["date"].nunique() == 3
