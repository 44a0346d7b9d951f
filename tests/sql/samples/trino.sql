WITH FUNCTION twice(x integer) RETURNS integer RETURN x * 2
SELECT twice(a), TRY(a / b), reduce(xs, 0, (s, x) -> s + x, s -> s), CAST(ROW(1, 'a') AS ROW(n bigint, s varchar)).n, ARRAY[1], DECIMAL '1.5',
  U&'\+01F600' UESCAPE '\', TIMESTAMP '2024-01-01 00:00' AT TIME ZONE 'UTC', CAST(m AS MAP(varchar, ARRAY(integer))),
  json_query(doc, 'lax $.a' WITH CONDITIONAL ARRAY WRAPPER KEEP QUOTES ON SCALAR STRING EMPTY ARRAY ON ERROR),
  json_object(KEY 'a' VALUE doc FORMAT JSON), sum(a) OVER (ORDER BY b GROUPS 1 PRECEDING)
FROM hive.shop.t FOR TIMESTAMP AS OF TIMESTAMP '2024-01-01 00:00' CROSS JOIN UNNEST(xs, ys) WITH ORDINALITY AS u (x, y, n),
  TABLE(exclude_columns(input => TABLE(t) PARTITION BY a, columns => DESCRIPTOR(a)))
GROUP BY DISTINCT a OFFSET 1 LIMIT ALL;
VALUES 1, 2;
CREATE TABLE t (a bigint COMMENT 'x' WITH (k = 1)) WITH (format = 'ORC', partitioned_by = ARRAY['a']);
CREATE VIEW v SECURITY INVOKER AS SELECT 1;
ALTER TABLE t EXECUTE optimize(file_size_threshold => '10MB') WHERE a > 1;
SET SESSION hive.compression = 'ZSTD';
PREPARE q FROM SELECT a FROM t WHERE a = ?;
EXECUTE q USING 1;
SHOW STATS FOR (SELECT a FROM t);
