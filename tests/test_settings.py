import json
from datetime import date

import pytest

from forecasting.errors import InputError
from forecasting.settings import Adoption, Band, OwnEvent, SafetyRules, Settings, Window


def test_settings_survive_json():
    settings = Settings(
        method="naive",
        country="AU-VIC",
        warehouse_countries={"O'Brien; --": "NZ"},
        windows={"Easter": Window(3, 2)},
        own_events=(OwnEvent("Festival", (date(2025, 3, 1), date(2026, 3, 14)), Window(1, 0), ("Perth",)),),
        band=Band("published", 2.5),
        rules=SafetyRules(up_trend=False, low_share=0.7),
        adoptions=(Adoption("moving-average", sku="007", parameters={"window": 4}),),
    )
    assert Settings.from_json(json.loads(json.dumps(settings.to_json()))) == settings


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: Settings(horizon=0), "horizon"),
        (lambda: Window(-1, 0), "window"),
        (lambda: Band(width=0), "band"),
        (lambda: SafetyRules(low_share=80), "share"),
        (lambda: OwnEvent("Fair", ()), "Fair"),
    ],
)
def test_a_bad_setting_is_named(make, named):
    with pytest.raises(InputError, match=named):
        make()
