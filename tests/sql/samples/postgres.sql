\set ON_ERROR_STOP on
SET search_path = shop, public;
SET statement_timeout TO '5s';
SELECT DISTINCT ON (a) a, doc -> 'k' ->> 0, doc #>> '{a,b}', doc ? 'k', doc ?| ARRAY['a'], tags @> '{x}', a ^ 2, |/ 25, s ~* 'x',
  (pair).left_side, (pair).*, arr[1:2], arr[:n], a OPERATOR(pg_catalog.+) 1, E'a\'b', U&'\0441', $q$ it's $q$, B'01',
  ts AT TIME ZONE 'UTC', a ISNULL, s SIMILAR TO 'a%', a = ANY (ids), point '(1,2)', f(a => 1, VARIADIC ARRAY[2]), 'one'
  'two', doc IS JSON OBJECT WITH UNIQUE KEYS, :'name', a::int[], b::"char", c::interval day to second(2), ROW(1, 2)
FROM ONLY t TABLESAMPLE BERNOULLI (10) REPEATABLE (1), unnest(arr) WITH ORDINALITY AS u (x, n),
  ROWS FROM (f(1), g(2)) r, json_to_record(doc) AS j (a int, b text)
FOR NO KEY UPDATE OF t SKIP LOCKED;
SELECT count(*) FROM t \gset
WITH moved AS MATERIALIZED (DELETE FROM a USING b WHERE a.id = b.id RETURNING a.*) INSERT INTO c SELECT * FROM moved;
INSERT INTO t AS x (a) OVERRIDING SYSTEM VALUE VALUES (1) ON CONFLICT (lower(a)) WHERE b DO UPDATE SET a = excluded.a WHERE x.a > 0 RETURNING a AS n;
INSERT INTO t (a) VALUES (1) ON CONFLICT ON CONSTRAINT t_pkey DO NOTHING;
UPDATE t SET arr[1] = 2, pair.left_side = 3 FROM u WHERE u.id = t.id;
SELECT xmlelement(NAME item, xmlattributes(id AS code), body), xmlserialize(CONTENT doc AS text), normalize(s, NFC),
  json_object('a' VALUE 1 ABSENT ON NULL RETURNING jsonb), json_value(doc, '$.a' RETURNING int DEFAULT 0 ON ERROR), COLLATION FOR (s)
FROM XMLTABLE('/r' PASSING doc COLUMNS n FOR ORDINALITY, id int PATH '@id' DEFAULT 0 NOT NULL) x;
TABLE t;
CREATE UNLOGGED TABLE t (
  id serial, period tstzrange, key character varying(9) COLLATE "C", LIKE base INCLUDING ALL,
  EXCLUDE USING gist (id WITH =, period WITH &&) WHERE (id > 0), UNIQUE NULLS NOT DISTINCT (key) INCLUDE (id)
) INHERITS (base) PARTITION BY RANGE (id) WITH (fillfactor = 70) TABLESPACE fast;
CREATE TABLE t1 PARTITION OF t (id DEFAULT 1, CONSTRAINT low CHECK (id < 10)) FOR VALUES FROM (MINVALUE) TO (10);
CREATE TABLE typed OF pair_type (left_side WITH OPTIONS NOT NULL);
CREATE FOREIGN TABLE f (a int OPTIONS (column_name 'A')) SERVER far OPTIONS (table_name 'F');
CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON ONLY t USING gin (doc jsonb_path_ops, (a + 1) COLLATE "C" DESC NULLS LAST) INCLUDE (b);
CREATE MATERIALIZED VIEW m WITH (fillfactor = 50) AS SELECT 1 WITH DATA;
CREATE RECURSIVE VIEW n (i) AS VALUES (1) UNION ALL SELECT i + 1 FROM n;
CREATE TYPE pair_type AS (left_side int, right_side text COLLATE "C");
CREATE TYPE mood AS ENUM ('sad', 'ok');
CREATE TYPE span AS RANGE (subtype = float8);
CREATE DOMAIN positive AS int NOT NULL CHECK (VALUE > 0);
ALTER TABLE ONLY t ALTER a TYPE bigint USING a::bigint, ALTER COLUMN b DROP NOT NULL, ALTER c SET STATISTICS 10,
  ALTER d ADD GENERATED ALWAYS AS IDENTITY (SEQUENCE NAME d_seq START WITH 1), ADD CONSTRAINT f FOREIGN KEY (a) REFERENCES u NOT VALID,
  ALTER CONSTRAINT f DEFERRABLE, OWNER TO admin, ENABLE ROW LEVEL SECURITY, ADD period int, ADD PRIMARY KEY USING INDEX i;
ALTER TABLE t ATTACH PARTITION t2 FOR VALUES IN (1, 2);
ALTER FUNCTION f(int, text) OWNER TO admin;
CREATE POLICY own ON t FOR SELECT TO reader USING (owner = current_user);
CREATE RULE keep AS ON DELETE TO t WHERE old.locked DO INSTEAD (UPDATE t SET gone = true WHERE id = old.id; NOTIFY kept);
CREATE CONSTRAINT TRIGGER audit AFTER INSERT OR UPDATE OF a, b ON t DEFERRABLE FOR EACH ROW WHEN (new.a > 0) EXECUTE FUNCTION audit('x');
CREATE TRIGGER bulk AFTER UPDATE ON t REFERENCING OLD TABLE AS before NEW TABLE AS after FOR EACH STATEMENT EXECUTE PROCEDURE f();
CREATE EVENT TRIGGER guard ON ddl_command_start WHEN TAG IN ('DROP TABLE') EXECUTE FUNCTION refuse();
CREATE AGGREGATE total (int) (sfunc = int4pl, stype = int);
CREATE OPERATOR === (leftarg = int, rightarg = int, function = same);
CREATE STATISTICS s (ndistinct) ON a, b FROM t;
CREATE FUNCTION add(int, b double precision DEFAULT 1, OUT total numeric) RETURNS NULL ON NULL INPUT IMMUTABLE
  SET search_path = shop, public RETURN $1 + b;
CREATE PROCEDURE reset() LANGUAGE sql BEGIN ATOMIC DELETE FROM t; INSERT INTO t VALUES (1); END;
CREATE FUNCTION quoted() RETURNS SETOF text AS 'SELECT ''it''''s''' LANGUAGE sql;
CREATE FUNCTION native(int) RETURNS int AS 'library', 'symbol' LANGUAGE c STRICT;
CREATE FUNCTION script() RETURNS int LANGUAGE plpython3u AS $$
return 1
$$;
CREATE OR REPLACE FUNCTION walk(n int) RETURNS TABLE (id int, name t.name%TYPE) LANGUAGE plpgsql AS $body$
#variable_conflict use_column
<<main>>
DECLARE
  total CONSTANT int NOT NULL := 0;
  r t%ROWTYPE;
  first ALIAS FOR $1;
  c NO SCROLL CURSOR (low int) FOR SELECT * FROM t WHERE id > low;
BEGIN
  SELECT a INTO STRICT total FROM t;
  SELECT INTO total count(*) FROM t;
  r.a = 1;
  arr[1] := total + 1;
  IF NOT FOUND THEN RAISE EXCEPTION 'no %', n USING HINT = 'look', ERRCODE = 'P0002';
  ELSIF n > 1 THEN PERFORM f(n) FROM t;
  ELSE NULL;
  END IF;
  FOR i IN REVERSE 10..1 BY 2 LOOP CONTINUE WHEN i = 4; END LOOP;
  FOR r IN SELECT * FROM t ORDER BY a LOOP RETURN NEXT; END LOOP;
  FOR r IN EXECUTE format('SELECT %I', name) USING n LOOP EXIT main; END LOOP;
  FOREACH x SLICE 1 IN ARRAY arr LOOP ASSERT x > 0, 'low'; END LOOP;
  <<again>> WHILE n > 0 LOOP n := n - 1; END LOOP again;
  CASE n WHEN 1, 2 THEN RETURN; ELSE RAISE; END CASE;
  OPEN c(low := 1);
  FETCH NEXT FROM c INTO r;
  MOVE LAST FROM c;
  CLOSE c;
  EXECUTE 'SELECT ' || n INTO total;
  UPDATE t SET a = 1 RETURNING a INTO total;
  GET DIAGNOSTICS total = ROW_COUNT;
  RETURN QUERY SELECT 1, 'a';
EXCEPTION
  WHEN division_by_zero OR SQLSTATE '22012' THEN GET STACKED DIAGNOSTICS name = MESSAGE_TEXT;
  WHEN OTHERS THEN RAISE NOTICE 'lost';
END main
$body$;
DO $$ BEGIN CALL reset(); COMMIT; END $$;
BEGIN;
DECLARE pointer BINARY CURSOR WITH HOLD FOR SELECT 1;
FETCH FORWARD 5 FROM pointer;
PREPARE q (int) AS SELECT $1;
EXECUTE q (1);
LOCK TABLE t IN SHARE MODE;
END;
EXPLAIN (ANALYZE, FORMAT JSON) UPDATE t SET a = 1;
COMMENT ON COLUMN t.a IS 'amount';
ALTER DEFAULT PRIVILEGES IN SCHEMA shop GRANT SELECT ON TABLES TO reader;
COPY (SELECT a FROM t) TO STDOUT WITH (FORMAT csv);
COPY t (a, b) FROM stdin;
1	it's; not -- SQL
2	\N
\.
VACUUM (ANALYZE) t;
