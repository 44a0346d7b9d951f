.timer on
INSTALL httpfs;
SET VARIABLE low = 3;
FROM 'rows.csv' SELECT total: a + b, * EXCLUDE (a) REPLACE (b // 2 AS b), COLUMNS('x.*'), COALESCE(*COLUMNS(*)), #1, 2 ** 3, 5!,
  [x * 2 FOR x IN xs IF x > 1], list_transform(xs, (x, i) -> x + i), list_filter(xs, lambda x: x > 1), xs[1:-1:2], {'a': 1}.a,
  MAP {'k': 1}, s.upper(), struct_pack(a := 1), a::STRUCT(x INT, y TEXT[])[3], INTERVAL (n) DAY, TRY_CAST(s AS UNION(i INT)),
GROUP BY ALL USING SAMPLE 10% (bernoulli) ORDER BY ALL LIMIT 10%;
SELECT * FROM t ASOF LEFT JOIN u USING (at) POSITIONAL JOIN v ANTI JOIN w ON true, read_csv('a.csv', header = true) UNION ALL BY NAME FROM t;
PIVOT sales ON year IN (2023, 2024) USING sum(amount) AS total GROUP BY region;
UNPIVOT wide ON COLUMNS(* EXCLUDE id) INTO NAME month VALUE amount;
SELECT * FROM (DESCRIBE t), (SUMMARIZE SELECT 1);
INSERT OR IGNORE INTO t BY NAME SELECT 1 AS a;
CREATE MACRO plus(a, b := 5) AS a + b;
CREATE OR REPLACE MACRO rows_of(n) AS TABLE SELECT * FROM range(n);
CREATE TYPE mood AS ENUM (SELECT name FROM moods);
CREATE TABLE u AS FROM t;
COPY (FROM t) TO 'out.parquet' (FORMAT parquet);
