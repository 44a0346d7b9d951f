bigquery
SELECT (a IS DISTINCT x b) FROM t