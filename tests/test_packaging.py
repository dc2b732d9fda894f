import os
import subprocess
import sys
import zipfile

from tests.serving import ROOT

FROM_THE_WHEEL = """
import sys
from streamlit.testing.v1 import AppTest
from forecasting import bundled
assert bundled.ROOT.is_relative_to(sys.argv[1]), bundled.ROOT
app = AppTest.from_file(str(bundled.ROOT / "app.py"), default_timeout=90).switch_page("pages/Data.py").run()
assert not app.exception and app.title[0].value == "Data"
"""


def test_a_wheel_carries_the_pages_theme_and_data_and_works_elsewhere(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = {name.removeprefix("forecasting/_bundled/") for name in wheel.namelist()}
    patterns = ("app.py", "pages/*.py", "data/*.csv", ".streamlit/config.toml", "forecasting/**/*.[psc][yqvs]*")
    needed = {path.relative_to(ROOT).as_posix() for pattern in patterns for path in ROOT.glob(pattern)}
    assert {name for name in needed if "__pycache__" not in name} <= names
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "SPIKECAST_WORKSPACE": str(tmp_path / "empty")}
    subprocess.run([sys.executable, "-c", FROM_THE_WHEEL, tmp_path], cwd=tmp_path, env=environment, check=True)
