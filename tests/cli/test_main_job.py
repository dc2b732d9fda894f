"""From a sales file to exported forecasts, through the command line and the Python API."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import forecasting
from forecasting.cli import main
from forecasting.methods.registry import all_methods
from forecasting.store.folder import Folder
from forecasting.store.snapshot import Snapshot
from tests.builders import panel_of, sales_of

COLUMNS = ["sku", "warehouse", "date", "method", "base", "forecast", "lower", "upper", "rule"]
SALES = sales_of(panel_of(np.random.default_rng(0).poisson(50, (3, 60)), skus=["00123", "123", "NA"]))


@pytest.fixture
def spikecast(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds sales.csv, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SPIKECAST_WORKSPACE", raising=False)
    SALES.to_csv("sales.csv", index=False)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["spikecast", *line.split()])
        with pytest.raises(SystemExit) as exit:
            main()
        return (exit.value.code, *capsys.readouterr())

    return run


def read(name):
    return pd.read_csv(name, dtype={"sku": str}, keep_default_na=False)


def test_import_run_and_export(spikecast):
    for line in (
        "import sales.csv --country AU-VIC",
        "run --horizon 5",
        "export forecasts f.csv",
        "export history h.csv",
    ):
        assert spikecast(line)[0] == 0
    forecasts = read("f.csv")
    assert list(forecasts.columns[: len(COLUMNS)]) == COLUMNS
    assert forecasts["sku"].tolist() == ["00123"] * 5 + ["123"] * 5 + ["NA"] * 5
    assert forecasts["date"][0] == "2023-02-27"
    assert read("h.csv")["quantity"].tolist() == SALES["quantity"].tolist()
    assert spikecast("export spikes s.parquet")[0] == 0
    assert list(pd.read_parquet("s.parquet"))[:7] == ["sku", "warehouse", "date", "event", "verdict", "size", "reason"]


def test_forecast_leaves_no_workspace_and_agrees_with_python(spikecast, tmp_path):
    assert spikecast("forecast sales.csv --out f.parquet --method hybrid --no-safety-rules")[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f.parquet", "sales.csv"]
    in_python = forecasting.forecast(SALES, method="hybrid", safety_rules=False)
    assert pd.read_parquet("f.parquet")["forecast"].tolist() == in_python["base"].tolist()


def test_week_end_dates_come_back_as_week_ends():
    forecasts = forecasting.forecast(SALES, 1, "naive", dates_are="week-end")
    assert set(forecasts["date"]) == {SALES["date"].max() + pd.Timedelta(weeks=1)}


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("run", "no sales yet"),
        ("export forecasts f.csv", "no sales yet"),
        ("export everything f.csv", "no export called 'everything'"),
        ("import missing.csv", "missing.csv"),
        ("import sales.csv --country Narnia", "not a country code"),
        ("forecast sales.csv --out f.csv --method hybird", "Did you mean 'hybrid'"),
        ("forecast sales.csv --out f.csv --horizon 0", "horizon"),
        ("forecast sales.csv --out f.pdf", "must end in"),
        ("forecast sales.csv --out sales.csv", "the sales file itself"),
    ],
)
def test_bad_input_gets_one_clear_message_and_changes_nothing(spikecast, line, named, tmp_path):
    code, output, errors = spikecast(line)
    assert code != 0 and not output
    assert named in errors and errors.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["sales.csv"]


def test_methods_lists_every_method(spikecast):
    assert [line.split()[0] for line in spikecast("methods")[1].splitlines()] == list(all_methods())


def test_the_demo_never_touches_a_users_workspace(spikecast, tmp_path):
    spikecast("import sales.csv --workspace mine")
    before = Folder(tmp_path / "mine").manifest()
    assert "never touches" in spikecast("demo --no-serve --workspace mine")[2]
    assert Folder(tmp_path / "mine").manifest() == before


def test_real_sales_are_not_mixed_into_the_demo(spikecast, own_demo):
    assert "simulated demo" in spikecast(f"import sales.csv --workspace {own_demo.path}")[2]


def test_a_run_works_while_another_process_has_the_workspace_open(spikecast, tmp_path):
    spikecast("import sales.csv --workspace shared")
    spikecast("run --workspace shared --method naive")
    count = "SELECT count(*) FROM run.forecasts"
    with Snapshot(Folder("shared")) as open_in_dashboard:
        command = [sys.executable, "-m", "forecasting", "run", "--method", "naive", "--horizon", "2"]
        subprocess.run(command, check=True, env=os.environ | {"SPIKECAST_WORKSPACE": str(tmp_path / "shared")})
        assert open_in_dashboard.frame(count).iat[0, 0] == 36
    assert len(forecasting.Workspace("shared").table("forecasts")) == 6
