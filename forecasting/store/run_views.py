"""The `run` schema: the latest run's tables with planners' decisions laid over them."""

from forecasting.store.connection import Connection, literal

REVISED_TABLES = ("series", "forecasts", "spikes", "evidence", "rules")

_OVERRIDDEN = """
    SELECT series_id, date, quantity AS decided
    FROM decisions.overrides JOIN run_file.series USING (sku, warehouse)"""

# By any of a spike's periods, since later sales can move its peak.
_CAUSES = """
    SELECT stored.series_id, stored.date, arg_max(coalesce(cause, ''), decision_id) AS cause
    FROM (SELECT series_id, date, cause, decision_id
          FROM decisions.spike_decisions JOIN run_file.series USING (sku, warehouse)) AS named
    JOIN ({spikes}) AS stored ON stored.series_id = named.series_id AND named.date BETWEEN first_date AND last_date
    GROUP BY ALL"""


def create_run_views(connection: Connection, run_file: str) -> None:
    """With no decisions each view is its table, so that reading costs nothing extra."""
    revised = _any(connection, f"decisions.revision WHERE run = {literal(run_file)}")
    rows = {table: f"FROM run_file.{table}" for table in (*REVISED_TABLES, "plan")}
    for table in REVISED_TABLES if revised else ():
        rows[table] += f"""
            WHERE series_id NOT IN (SELECT series_id FROM decisions.revised_series)
            UNION ALL BY NAME FROM decisions.revised_{table}"""
    connection.execute(f"CREATE VIEW before_overrides AS {rows['forecasts']}")
    if _any(connection, "decisions.override_log"):
        # Worked out once here, or every page would resolve the whole log again.
        connection.execute(f"""
            CREATE TABLE overridden AS
            SELECT series_id, date, decided, decided - forecast AS change
            FROM ({_OVERRIDDEN}) JOIN ({rows["forecasts"]}) USING (series_id, date) ORDER BY series_id""")
        rows["forecasts"] = f"""
            SELECT stored.* REPLACE (
                coalesce(decided, forecast) AS forecast,
                coalesce(change, 0) AS override,
                least(lower, decided) AS lower,
                greatest(upper, decided) AS upper
            )
            FROM ({rows["forecasts"]}) AS stored LEFT JOIN memory.main.overridden USING (series_id, date)"""
        rows["series"] = f"""
            SELECT stored.* REPLACE (greatest(forecast_total + coalesce(change, 0), 0) AS forecast_total)
            FROM ({rows["series"]}) AS stored
            LEFT JOIN (SELECT series_id, sum(change) AS change FROM memory.main.overridden GROUP BY 1)
            USING (series_id)"""
    if _any(connection, "decisions.spike_log WHERE cause <> ''"):
        connection.execute(f"CREATE TABLE causes AS {_CAUSES.format(spikes=rows['spikes'])}")
        rows["spikes"] = f"""
            SELECT stored.* REPLACE (concat('Cause: ' || rtrim(nullif(cause, ''), '.') || '. ', reason) AS reason),
                   coalesce(cause, '') AS cause
            FROM ({rows["spikes"]}) AS stored LEFT JOIN memory.main.causes USING (series_id, date)"""
    else:
        rows["spikes"] = f"SELECT *, '' AS cause FROM ({rows['spikes']})"
    if _any(connection, "decisions.items WHERE description IS NOT NULL OR category IS NOT NULL"):
        rows["series"] = f"""
            SELECT stored.* REPLACE (
                coalesce(item.description, stored.description) AS description,
                coalesce(item.category, stored.category) AS category
            )
            FROM ({rows["series"]}) AS stored
            LEFT JOIN (SELECT sku, min(description) AS description, min(category) AS category
                       FROM decisions.items GROUP BY sku) AS item USING (sku)"""
    connection.execute("CREATE SCHEMA run")
    for table, select in rows.items():
        connection.execute(f"CREATE VIEW run.{table} AS {select}")


def _any(connection: Connection, rows: str) -> bool:
    return bool(connection.execute(f"FROM {rows} LIMIT 1").fetchall())
