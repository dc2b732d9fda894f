-- Scores the run attached as `kept` on the periods in `pending`, into the scores file in use.
-- `actuals` and `classes` go by `row` of the current history, which meets the run by SKU and warehouse.

CREATE OR REPLACE TEMP VIEW met AS
WITH names AS (
    SELECT series_id, row, sku, warehouse, description, abc, xyz, coalesce(last_quantity, 0) AS naive
    FROM kept.series JOIN classes USING (sku, warehouse)
)
SELECT run, names.*, date, step, rule, base, forecast, lower, upper, actual, decision_id, decided,
       coalesce(decided, forecast) AS final
FROM kept.forecasts
JOIN pending USING (date)
JOIN names USING (series_id)
JOIN actuals USING (row, date)
LEFT JOIN in_force USING (row, date);

INSERT INTO totals
SELECT run, date, step, warehouse, abc, xyz, rule, count(*),
       count_if(actual BETWEEN least(lower, final) - 1e-9 AND greatest(upper, final) + 1e-9),
       sum(actual),
       sum(naive), sum(abs(naive - actual)),
       sum(base), sum(abs(base - actual)),
       sum(forecast), sum(abs(forecast - actual)),
       sum(final), sum(abs(final - actual)),
       sum(least(forecast, actual) - least(base, actual)),
       sum(greatest(forecast, actual) - greatest(base, actual))
FROM met GROUP BY ALL;

INSERT INTO overrides BY NAME
SELECT run, date, step, sku, description, warehouse, abc, xyz, forecast, decided AS override, actual, decision_id
FROM met WHERE decided IS NOT NULL;

INSERT INTO scored SELECT run, date, fingerprint FROM pending;
