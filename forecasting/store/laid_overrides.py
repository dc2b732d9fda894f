"""Overrides resolved against a run: `series_id, date, decided, change`.

Resolving a million takes seconds, so each save keeps the result in the decisions file, and redoes only the SKUs that
it touched. After a new run, readers resolve them for themselves until the next save.
"""

from pathlib import Path

from forecasting.store.connection import Connection, attach, literal

_MOST_NAMED = 200


def any_row(connection: Connection, rows: str) -> bool:
    return bool(connection.execute(f"FROM {rows} LIMIT 1").fetchall())


def among_skus(skus: list[str]) -> str:
    """A test that narrows the override log before it is resolved. For many SKUs that saves nothing."""
    return f"sku IN ({', '.join(map(literal, skus))})" if 0 < len(skus) <= _MOST_NAMED else "true"


def revised(connection: Connection, decisions: str, run_file: str, table: str) -> str:
    """A table of the run, with the series that were forecast again standing in for their own rows."""
    if not any_row(connection, f"{decisions}.revision WHERE run = {literal(run_file)}"):
        return f"FROM run_file.{table}"
    return f"""
        FROM run_file.{table} WHERE series_id NOT IN (SELECT series_id FROM {decisions}.revised_series)
        UNION ALL BY NAME FROM {decisions}.revised_{table}"""


def create_overridden(connection: Connection, run_file: str) -> None:
    """For a reader: `overridden`, as the last save kept it if that was for this run."""
    if _is_kept(connection, "decisions", run_file):
        connection.execute("CREATE VIEW overridden AS FROM decisions.laid")
    else:
        connection.execute(f"CREATE TABLE overridden AS {_resolved(connection, 'decisions', run_file, 'true')}")


def keep_laid(draft: Connection, workspace: Path, run_file: str, since: int) -> None:
    """For a save: bring the kept overrides up to date with the decisions after `since`."""
    if not any_row(draft, "override_log"):
        return
    kept, wanted = _is_kept(draft, "draft", run_file), "true"
    if kept:
        skus = _touched(draft, run_file, since)
        if not skus:
            return
        wanted = among_skus(skus)
    attach(draft, workspace / run_file, "run_file")
    resolved = _resolved(draft, "draft", run_file, wanted)
    if wanted == "true":
        draft.execute(f"CREATE OR REPLACE TABLE laid AS {resolved}")
        draft.execute(f"CREATE OR REPLACE TABLE laid_over AS SELECT {literal(run_file)} AS run")
    else:
        draft.execute(f"DELETE FROM laid WHERE series_id IN (SELECT series_id FROM run_file.series WHERE {wanted})")
        draft.execute(f"INSERT INTO laid {resolved}")


def _is_kept(connection: Connection, decisions: str, run_file: str) -> bool:
    exists = any_row(connection, f"duckdb_tables() WHERE database_name = '{decisions}' AND table_name = 'laid_over'")
    return exists and any_row(connection, f"{decisions}.laid_over WHERE run = {literal(run_file)}")


def _touched(draft: Connection, run_file: str, since: int) -> list[str]:
    """Revised series always count: a run's catching up revises them without a new decision."""
    later = draft.execute("SELECT decision_id FROM log WHERE greatest(decision_id, undone_by) > ?", [since]).fetchall()
    sql = f"SELECT DISTINCT sku FROM override_log WHERE decision_id IN ({', '.join(str(row[0]) for row in later) or 0})"
    if any_row(draft, f"revision WHERE run = {literal(run_file)}"):
        sql += " UNION SELECT sku FROM revised_series"
    return [row[0] for row in draft.execute(sql).fetchall()]


def _resolved(connection: Connection, decisions: str, run_file: str, wanted: str) -> str:
    return f"""
        SELECT series_id, date, quantity AS decided, quantity - forecast AS change
        FROM (FROM {decisions}.overrides WHERE {wanted})
        JOIN (FROM run_file.series WHERE {wanted}) USING (sku, warehouse)
        JOIN ({revised(connection, decisions, run_file, "forecasts")}) USING (series_id, date) ORDER BY series_id"""
