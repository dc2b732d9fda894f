"""Which column of a table is what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from forecasting.errors import InputError
from forecasting.importing.date_forms import MONTHS, looks_like_date, split_date
from forecasting.importing.numbers import mostly_numbers
from forecasting.importing.options import NO_COLUMN, ImportOptions, Question
from forecasting.importing.table import Table
from forecasting.importing.vocabulary import BOOKKEEPING, DRIVER_ROLES, MEASURE, TOTAL_WORDS, plain, ranks
from forecasting.importing.wording import listed, quoted

ROLE_NAMES = {"sku": "SKU", "warehouse": "warehouse", "date": "date", "quantity": "quantity"}
_DATE_PARTS = ("year", "month", "week", "day")


@dataclass
class Layout:
    """Column positions. If `across` is set, each quantity column's header is a date, SKU or warehouse."""

    labels: dict[str, int] = field(default_factory=dict)  # sku, warehouse, description, category
    date: dict[str, int] = field(default_factory=dict)  # date and time, or year with month, day or week
    quantities: list[int] = field(default_factory=list)
    across: str | None = None
    drivers: dict[int, str] = field(default_factory=dict)

    def used(self) -> list[int]:
        return sorted({*self.labels.values(), *self.date.values(), *self.quantities, *self.drivers})


def column_named(table: Table, name: str, option: str) -> int:
    for key in (str, str.casefold, plain):
        found = [index for index, header in enumerate(table.headers) if key(header) == key(name.strip())]
        if len(found) == 1:
            return found[0]
    raise InputError(f"It has no column called {quoted(name)} (--{option}). It has {listed(table.headers, 20)}.")


def column_question(table: Table, role: str, cause: str, columns: list[int], or_none: str = "") -> Question:
    answers = {table.headers[index]: table.headers[index] for index in columns}
    remedy = f"Name it with --{role} COLUMN" + (f", or use --{role} {NO_COLUMN} to {or_none}." if or_none else ".")
    if or_none:
        answers[f"None: {or_none}"] = NO_COLUMN
    return Question(cause, remedy, role, f"Which column is the {ROLE_NAMES[role]}?", answers)


def holds_sales(table: Table) -> bool:
    try:
        return bool(find_layout(table, ImportOptions(), {}))
    except Question as question:
        return question.option in ("sku", "warehouse") or len(question.answers) < len(table.headers)
    except InputError:
        return False


def find_layout(table: Table, options: ImportOptions, remembered: Mapping[str, str]) -> Layout:
    """By the user's word first, then the last import's mapping, then the headers, then the cells."""
    if not any(map(any, table.sample)):
        raise InputError("It has headers but no rows.")
    finder = _Finder(table)
    layout = finder.layout
    for role in ROLE_NAMES:
        if (name := getattr(options, role)) is not None:
            finder.name(role, name)
    for role, name in remembered.items():
        names = [name] if name in table.headers else name.split(",")
        if role not in finder.settled and all(part in [table.headers[i] for i in finder.free()] for part in names):
            finder.name(role, name)
    if not layout.quantities and "date" not in layout.date:
        finder.find_period_columns()
    if not layout.date and layout.across is None:
        finder.find_date()
    if options.period == "hour" and "time" not in layout.date and (times := finder.best("time")):
        layout.date["time"] = times[0]
    if options.columns_are and layout.across is None:
        layout.across = "sku" if options.columns_are == "products" else "warehouse"
    finder.find_labels()
    if layout.across != "date":
        layout.drivers = {i: role for role in DRIVER_ROLES for i in finder.best(role)}
        if not layout.quantities:
            finder.find_quantities()
    return layout


class _Finder:
    def __init__(self, table: Table) -> None:
        self.table, self.layout = table, Layout()
        self.settled: set[str] = set()

    def free(self) -> list[int]:
        used = set(self.layout.used())
        return [index for index in range(len(self.table.headers)) if index not in used]

    def ranked(self, role: str) -> dict[int, int]:
        return {i: rank for i in self.free() if (rank := ranks(self.table.headers[i]).get(role)) is not None}

    def best(self, role: str, among: list[int] | None = None) -> list[int]:
        ranked = {index: rank for index, rank in self.ranked(role).items() if among is None or index in among}
        return [index for index, rank in ranked.items() if rank == min(ranked.values())]

    def one_of(self, role: str, columns: list[int]) -> int:
        if len(columns) > 1:
            cause = f"The {ROLE_NAMES[role]} could be any of {listed(self.table.headers[i] for i in columns)}."
            raise column_question(self.table, role, cause, columns)
        return columns[0]

    def name(self, role: str, name: str) -> None:
        self.settled.add(role)
        if role in ("sku", "warehouse") and name.lower() == NO_COLUMN and name not in self.table.headers:
            return
        several = role == "date" and plain(name) not in map(plain, self.table.headers)
        columns = [column_named(self.table, part, role) for part in (re.split("[,+]", name) if several else [name])]
        if taken := set(columns) - set(self.free()):
            raise InputError(f"Column {quoted(self.table.headers[taken.pop()])} is named for two things at once.")
        if role == "quantity":
            self.layout.quantities = columns
        elif role == "date":
            self.name_date(columns)
        else:
            self.layout.labels[role] = columns[0]

    def name_date(self, columns: list[int]) -> None:
        date = self.layout.date
        for index in columns:
            roles, cells = ranks(self.table.headers[index]), self.table.sampled(index)
            if self.holds(index, r"(19|20)\d\d(\.0)?"):
                date["year"] = index
            elif self.holds_dates(index):
                date["date"] = index
            elif "date" in date:
                date["time"] = index
            elif named := [part for part in _DATE_PARTS[1:] if part in roles]:
                date[named[0]] = index
            elif len(columns) == 1:
                date["month" if cells and plain(cells[0]) in MONTHS else "date"] = index
            elif "month" in date:
                date["day"] = index
            else:
                date["week" if any(cell.isdigit() and 12 < int(cell) < 54 for cell in cells) else "month"] = index
        if "date" not in date:
            self.find_date_parts()
            if list(date) == ["year"]:
                raise InputError("A year alone is not enough. Name its month or week too, as in --date Year,Month.")

    def holds(self, index: int, pattern: str) -> bool:
        cells = self.table.sampled(index)[:60]
        return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells) / 2

    def holds_dates(self, index: int, certain: bool = False) -> bool:
        cells = self.table.sampled(index)[:60]
        dated = (looks_like_date(c) if certain else bool((parts := split_date(c)) and parts.year) for c in cells)
        return sum(dated) > len(cells) / 3

    def find_period_columns(self) -> None:
        """Weeks, months or days as columns."""
        headers = {index: re.sub(r" \(\d+\)$", "", self.table.headers[index]) for index in self.free()}
        parts = {index: split_date(header) for index, header in headers.items()}
        columns = [index for index, found in parts.items() if found and mostly_numbers(self.table.sampled(index))]
        if not columns or any(self.holds_dates(index) for index in self.best("date") if not self.is_attribute(index)):
            return
        if len(columns) < 3 and (self.best("quantity") or not looks_like_date(headers[columns[0]])):
            return
        if not any(looks_like_date(headers[index]) for index in columns) and any(
            self.holds_dates(index, certain=True) for index in self.free()[:3]
        ):
            return  # product codes that merely look like dates
        # A mistyped date among the others must be reported, not passed over.
        between = [
            i for i in headers if columns[0] - 2 < i < columns[-1] + 2 and re.match(r"\d+[-/.]\w+[-/.]", headers[i])
        ]
        self.layout.quantities, self.layout.across = sorted({*columns, *between}), "date"
        if not any(found and found.year for found in parts.values()) and (years := self.best("year")):
            self.layout.date["year"] = years[0]

    def is_attribute(self, index: int) -> bool:
        """A date such as 'Launch date', which describes a product and does not date its sales."""
        return ranks(self.table.headers[index])["date"] > 4

    def find_date(self) -> None:
        table, date = self.table, self.layout.date
        named = self.best("date", [index for index in self.ranked("date") if self.holds_dates(index)])
        if named and not self.is_attribute(named[0]):
            edges = [plain(table.headers[index]) for index in named]
            is_span = len(edges) == 2 and "end" in edges[1] and "end" not in edges[0]
            date["date"] = named[0] if is_span else self.one_of("date", named)
            return
        self.find_date_parts()
        if len(date) > 1:
            return
        date.clear()
        unnamed = [index for index in self.free() if self.holds_dates(index, certain=True)]
        doubtful = [i for i in self.best("date") if ranks(table.headers[i])["date"] < 5]
        if not (columns := named or unnamed or doubtful):
            cause = f"No column of dates was recognised among {listed(table.headers, 20)}."
            raise column_question(table, "date", cause, list(range(len(table.headers))))
        date["date"] = self.one_of("date", columns)

    def find_date_parts(self) -> None:
        date = self.layout.date
        found = {part: columns[0] for part in _DATE_PARTS if (columns := self.best(part))}
        if "day" in found and not self.holds(found["day"], r"\d\d?"):
            del found["day"]
        if "week" in date or ("week" in found and "month" not in date and not {"month", "day"} <= set(found)):
            wanted = ["year", "week"]
        else:
            wanted = ["year", "month", "day"] if "month" in found or "month" in date else ["year"]
        date |= {part: found[part] for part in wanted if part in found and part not in date}

    def find_labels(self) -> None:
        labels = self.layout.labels
        for role in ("sku", "warehouse"):
            if role not in self.settled and role != self.layout.across and (columns := self.best(role)):
                labels[role] = self.one_of(role, columns)
        names = self.best("description") or [i for i in self.best("sku") if ranks(self.table.headers[i])["sku"] == 2]
        if names:
            stands_in = "sku" not in labels and "sku" not in self.settled and self.layout.across != "sku"
            labels["sku" if stands_in else "description"] = names[0]
        if categories := self.best("category"):
            labels["category"] = categories[0]
        if self.layout.across == "date" and "sku" not in labels and "sku" not in self.settled:
            first = [i for i in self.free() if i < self.layout.quantities[0] and self.table.sampled(i)]
            words = [index for index in first if not mostly_numbers(self.table.sampled(index))]
            if first and (words or not labels):
                labels["sku"] = self.one_of("sku", words or first)

    def find_quantities(self) -> None:
        table, layout = self.table, self.layout
        numeric = [index for index in self.free() if mostly_numbers(table.sampled(index))]
        named = self.best("quantity", numeric) or self.best("quantity")
        unknown = [index for index in numeric if _could_be_anything(table.headers[index])]
        others = [table.headers[i] for i in numeric if i not in named and MEASURE.fullmatch(plain(table.headers[i]))]
        if layout.across:
            layout.quantities = unknown
        elif named:
            layout.quantities = [self.one_of("quantity", named)]
        elif len(unknown) == 1:
            layout.quantities = unknown
        elif unknown and "sku" not in layout.labels and not others:
            layout.quantities, layout.across = unknown, "sku"
        if not layout.quantities:
            cause = f"No column of quantities was recognised among {listed(table.headers, 20)}."
            if len(unknown) > 1:
                cause += " If each column of numbers is a warehouse or a product, say so with --columns-are."
            raise column_question(table, "quantity", cause, numeric or list(range(len(table.headers))))


def _could_be_anything(header: str) -> bool:
    name = plain(header)
    is_total = re.search(f"(?i)^({TOTAL_WORDS})$|^total (sales|units|qty)$", header)
    return not (set(ranks(header)) - {"quantity"} or BOOKKEEPING.fullmatch(name) or MEASURE.fullmatch(name) or is_total)
