WITH 5 AS low, (SELECT max(a) FROM t) AS high, c AS (SELECT 1)
SELECT * EXCEPT (a) APPLY (sum), COLUMNS('x') APPLY max, quantile(0.5)(a), arrayMap(x -> x + 1, xs), pair.1, a > 1 ? 'y' : 'n', {day:Date},
  (a + 1 AS b) * 2, CAST(s, 'UInt8'), s::Nullable(String), a GLOBAL NOT IN other, if(a, 1, 2), any(a)
FROM db.t AS x FINAL SAMPLE 1/10 OFFSET 1/2 LEFT ARRAY JOIN xs AS item, ys GLOBAL ANY LEFT JOIN u USING id, day
PREWHERE day > today() GROUP BY a WITH TOTALS ORDER BY a WITH FILL FROM 1 TO 9 STEP 2 INTERPOLATE (b AS b + 1) LIMIT 2 BY a LIMIT 5
UNION ALL SELECT 1 SETTINGS max_threads = 1 FORMAT JSONEachRow;
CREATE TABLE t ON CLUSTER '{cluster}' (
  a UInt64 CODEC(Delta, ZSTD(1)), kind Enum8('a' = 1, 'b' = 2), pair Tuple(x Int8, y String), day Date MATERIALIZED toDate(at) TTL day + INTERVAL 1 DAY,
  INDEX i a * 2 TYPE minmax GRANULARITY 4, PROJECTION p (SELECT a ORDER BY day), CONSTRAINT low CHECK a < 9
) ENGINE = ReplacingMergeTree(at) PARTITION BY toYYYYMM(day) ORDER BY (a, day) TTL day + INTERVAL 1 YEAR DELETE SETTINGS index_granularity = 8192;
CREATE TABLE u AS db.t ENGINE = Memory;
CREATE MATERIALIZED VIEW v TO u AS SELECT a FROM t;
CREATE DICTIONARY d (id UInt64, name String DEFAULT '' INJECTIVE) PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE 't')) LAYOUT(FLAT()) LIFETIME(300);
CREATE FUNCTION twice AS (x) -> x * 2;
ALTER TABLE t UPDATE a = 1 WHERE day < today() SETTINGS mutations_sync = 1;
ALTER TABLE t MODIFY COLUMN a REMOVE CODEC, DROP PARTITION 202401;
INSERT INTO FUNCTION remote('far', db.t) SELECT 1;
INSERT INTO t FORMAT CSV 1,it's;
SYSTEM RELOAD DICTIONARY d;
