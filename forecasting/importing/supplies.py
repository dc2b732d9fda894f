"""Stock and item files, read into checked rows with each SKU and warehouse once."""

from pathlib import Path

import numpy as np
import pandas as pd

from forecasting.errors import InputError
from forecasting.importing.options import ImportOptions
from forecasting.importing.side_tables import Wanted, read_side_table
from forecasting.importing.sources import Source, naming
from forecasting.importing.vocabulary import TOTAL_WORDS
from forecasting.importing.wording import amount, counted, quoted
from forecasting.panel import ALL

STOCK_COLUMNS = ("on_hand", "on_order")
ITEM_COLUMNS = ("description", "category", "like_sku", "price", "lead_time_days", "pack_size", "shelf_life_days")

_KEYS = ["sku", "warehouse"]
_ON_HAND = ("stock on hand", "qty on hand", "quantity on hand", "on hand qty", "soh", "stock", "inventory")
_ON_ORDER = ("stock on order", "qty on order", "quantity on order", "on order qty", "open orders", "in transit")
_DAYS_IN = {"weeks": 7.0, "months": 365.2425 / 12}
_TERMS = (
    Wanted("lead_time_days", ("lead time in days", "lead days", "lead time"), "number"),
    Wanted("pack_size", ("pack", "pack qty", "case size", "case pack", "units per pack", "order multiple"), "number"),
    Wanted("shelf_life_days", ("shelf life in days", "shelf life"), "number"),
    *(
        Wanted(f"{term}_{unit}", (f"{term} in {unit}",), "number")
        for term in ("lead_time", "shelf_life")
        for unit in _DAYS_IN
    ),
)
# Each figure in words, and its least and greatest value. Stock on hand below zero is owed to customers.
_LIMITS = {
    "on_hand": ("stock on hand", -1e15, 1e15),
    "on_order": ("stock on order", 0, 1e15),
    "price": ("price", 0, 1e15),
    "lead_time_days": ("lead time in days", 0, 1000),
    "pack_size": ("pack size", 0.001, 1e9),
    "shelf_life_days": ("shelf life in days", 0.01, 100_000),
}


def read_supplies(
    source: Source, kind: str, series: pd.DataFrame, options: ImportOptions
) -> tuple[pd.DataFrame, list[str]]:
    """The rows of a `stock` or `items` file, and what was understood. `series` names the workspace's own."""
    rows = read_side_table(source, _wanted(kind, series, options), options)
    totals = _totals(rows, series)
    rows, notes = rows[~totals], [f"Passed over as totals: {counted(totals.sum(), 'row')}."] * bool(totals.any())
    with naming(source):
        if rows.empty:
            raise InputError("It has only totals.")
        rows = _in_days(_with_keys(rows, kind, series))
        _require_figures(rows, kind)
        for name in ("pack_size", "shelf_life_days"):
            if name in rows and (zero := rows[name] == 0).any():
                rows[name] = rows[name].mask(zero)
                notes.append(f"0 as the {_LIMITS[name][0]} was taken as not given, in {counted(zero.sum(), 'row')}.")
        check_figures(rows)
        merged = _once_each(rows)
        notes += _matches(merged, kind, series)
    if kind == "stock":
        notes = _stock_notes(merged, len(rows) - len(merged)) + notes
    read = ", ".join(_LIMITS.get(name, (name.replace("_sku", " SKU"),))[0] for name in merged if name not in _KEYS)
    name = "the table" if isinstance(source, pd.DataFrame) else quoted(Path(source).name)
    return merged, [f"Imported {counted(len(merged), 'row')} of {kind} from {name}: {read}.", *notes]


def _wanted(kind: str, series: pd.DataFrame, options: ImportOptions) -> list[Wanted]:
    keys = [Wanted("sku", required=bool((series["sku"] != ALL).any())), Wanted("warehouse")]
    if kind == "items":
        like = Wanted("like_sku", ("like", "like item", "sells like"))
        price = Wanted("price", ("unit price", "selling price"), "number")
        return [*keys, Wanted("description"), Wanted("category"), like, price, *_TERMS]
    on_hand = Wanted("on_hand", (options.quantity,) if options.quantity else (*_ON_HAND, "quantity", "qty"), "number")
    return [*keys, on_hand, Wanted("on_order", _ON_ORDER, "number"), *_TERMS, Wanted("date")]


def _totals(rows: pd.DataFrame, series: pd.DataFrame) -> pd.Series:
    """Rows called Total, unless the sales have a SKU or warehouse of that name."""
    found = pd.Series(False, rows.index)
    for key in rows.columns.intersection(_KEYS):
        found |= rows[key].str.fullmatch(f"({TOTAL_WORDS}):?", case=False) & ~rows[key].isin(series[key])
    return found


def _with_keys(rows: pd.DataFrame, kind: str, series: pd.DataFrame) -> pd.DataFrame:
    """An item without a warehouse is for all of them; stock is always somewhere."""
    warehouses = series["warehouse"].unique()
    rows = rows.assign(**{key: rows.get(key, "") for key in _KEYS}).astype(dict.fromkeys(_KEYS, "str"))
    rows["sku"] = rows["sku"].replace("", ALL)  # it may be empty only where the sales have no SKUs
    if list(warehouses) == [ALL] and kind == "stock":
        return rows.assign(warehouse=ALL)  # the sales are for all places together, so their stock is too
    if kind == "items" or not (nowhere := rows["warehouse"] == "").any():
        return rows
    if len(warehouses) > 1:
        raise InputError(
            f"Row {nowhere.idxmax()} names no warehouse, and the sales have {len(warehouses):,}. "
            "Add a warehouse column, or name it with --warehouse COLUMN."
        )
    return rows.assign(warehouse=rows["warehouse"].mask(nowhere, warehouses[0]))


def _in_days(rows: pd.DataFrame) -> pd.DataFrame:
    for term in ("lead_time", "shelf_life"):
        for unit, days in _DAYS_IN.items():
            if f"{term}_{unit}" in rows:
                converted = rows.pop(f"{term}_{unit}") * days
                rows[f"{term}_days"] = rows.get(f"{term}_days", converted).fillna(converted)
    return rows


def _require_figures(rows: pd.DataFrame, kind: str) -> None:
    expected = STOCK_COLUMNS if kind == "stock" else ITEM_COLUMNS
    if not set(expected) & set(rows.columns):
        raise InputError(f"A file of {kind} needs at least one of these columns: {', '.join(expected)}.")


def check_figures(rows: pd.DataFrame) -> None:
    for name, (words, least, most) in _LIMITS.items():
        if name in rows and len(wrong := rows[(rows[name] < least) | (rows[name] > most)]):
            value = wrong[name].iloc[0]
            limit = f"at least {least:g}" if value < least else f"at most {most:,.0f}"
            raise InputError(f"The {words} of {_named(wrong)} is {value:g}, but must be {limit}.")


def _once_each(rows: pd.DataFrame) -> pd.DataFrame:
    """Stock in several bins or lots adds up. Anything else that is given twice must agree."""
    given = rows.drop(columns=_KEYS).replace("", np.nan)
    groups = given.groupby([rows[key] for key in _KEYS], sort=False)
    for name in given.columns.difference(STOCK_COLUMNS):
        if (torn := groups[name].transform("nunique") > 1).any():
            if name == "date":
                raise InputError(
                    f"{_named(rows[torn])} has rows for several dates, and only the present stock is wanted. "
                    "If they are lots that should be added up, say --date none."
                )
            raise InputError(f"{_named(rows[torn])} has more than one {name}, from row {torn.idxmax()} on.")
    merged = groups.first().drop(columns="date", errors="ignore")
    summed = {name: groups[name].sum(min_count=1) for name in STOCK_COLUMNS if name in given}
    return merged.assign(**summed).reset_index()


def _matches(rows: pd.DataFrame, kind: str, series: pd.DataFrame) -> list[str]:
    known = rows[_KEYS].merge(series, how="left", indicator=True)["_merge"].eq("both").to_numpy()
    if kind == "items":
        known = known | ((rows["warehouse"] == "") & rows["sku"].isin(series["sku"])).to_numpy()
    if not known.any():
        raise InputError(
            f"None of its rows matches a series in the sales. It has {_named(rows)}; the sales have {_named(series)}."
        )
    notes = []
    if not known.all():
        notes.append(
            f"Not in the sales, and kept for when they are: {(~known).sum():,}, such as {_named(rows[~known])}."
        )
    if kind == "stock" and (absent := len(series) - known.sum()):
        notes.append(f"Not in the file, and left as they were: {counted(absent, 'series')}.")
    if "like_sku" in rows and len(unlike := rows[rows["like_sku"].notna() & ~rows["like_sku"].isin(series["sku"])]):
        notes.append(f"Like SKUs without any sales: {len(unlike):,}, such as {quoted(unlike['like_sku'].iloc[0])}.")
    return notes


def _stock_notes(rows: pd.DataFrame, repeats: int) -> list[str]:
    totals = [
        f"{amount(rows[name].sum())} units {name.replace('_', ' ')}."
        if name in rows
        else f"It has no {name} column, so those figures stay as they were."
        for name in STOCK_COLUMNS
    ]
    notes = [" ".join(totals)]
    if repeats:
        notes.append(f"Added to an earlier row for the same series: {counted(repeats, 'row')}.")
    if "on_hand" in rows and (owed := (rows["on_hand"] < 0).sum()):
        notes.append(f"Stock below zero was taken as owed to customers, for {counted(owed, 'series')}.")
    return notes


def _named(rows: pd.DataFrame) -> str:
    sku, warehouse = rows[_KEYS].iloc[0]
    return quoted(sku) + f" at {quoted(warehouse)}" * bool(warehouse)
