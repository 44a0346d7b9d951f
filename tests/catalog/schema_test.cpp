#include "catalog/schema.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

namespace sqldistill::catalog {
namespace {

using sql::DialectId;
using testing::StartsWith;

std::string names(const Table& table, const std::vector<std::size_t>& columns) {
  std::string list;
  for (const std::size_t index : columns) list += (list.empty() ? "" : " ") + table.columns.at(index).name;
  return '(' + list + ')';
}

std::string describe(const Table& table) {
  std::string line;
  for (const Column& column : table.columns)
    line += ' ' + column.name + ':' + column.type + (column.not_null ? "!" : "");
  if (!table.has_all_columns) line += " ...";
  for (const Key& key : table.keys) line += (key.is_primary ? " primary" : " unique") + names(table, key.columns);
  for (const ForeignKey& key : table.foreign_keys) {
    line += ' ' + names(table, key.columns) + "->" + key.table;
    for (const std::string& column : key.table_columns) line += '.' + column;
  }
  return line;
}

/// The tables of a script on one line, or the error.
std::string read(const std::string& script, std::optional<DialectId> dialect = DialectId::postgres) {
  Schema schema;
  try {
    schema.read(text::Source({"s.sql", script}), dialect);
  } catch (const text::FileError& error) {
    return error.what();
  }
  std::string line;
  for (const auto& [name, table] : schema.tables()) line += name + " =" + describe(table) + ';';
  return line;
}

TEST(Schema, ReadsColumnsTypesAndKeys) {
  EXPECT_EQ(read("CREATE TABLE Shop.Orders (ID int NOT NULL PRIMARY KEY, code text NULL UNIQUE,"
                 " price numeric(12, 2) DEFAULT 0 CHECK (price IS NOT NULL), buyer int REFERENCES people)"),
            "shop.orders = id:integer! code:text price:numeric(12,2) buyer:integer primary(id) unique(code) "
            "(buyer)->people;");
  EXPECT_EQ(read("create table t (constraint k primary key (b, a), a int, b int, unique (b),"
                 " foreign key (a, b) references u (x, y) on delete cascade)"),
            "t = a:integer b:integer primary(b a) unique(b) (a b)->u.x.y;");
}

TEST(Schema, LeavesOutKeysThatMayNotHold) {
  EXPECT_EQ(read("create table t (a int unique deferrable, b int, unique (b) deferrable initially deferred)"),
            "t = a:integer b:integer;");
  EXPECT_EQ(read("create table t (a int, b text, key (a), unique key ((a + 1)))", DialectId::mysql),
            "t = a:integer b:text;");
  EXPECT_EQ(read("create table t (a int64, primary key (a) not enforced)", DialectId::bigquery), "t = a:int64;");
}

TEST(Schema, LeavesOutKeysThatTheEngineDoesNotEnforce) {
  EXPECT_EQ(read("create table t (a int unique initially deferred)"), "t = a:integer;");
  EXPECT_EQ(read("create table p (a int not null primary key); create table c () inherits (p);"
                 "alter table p add unique (a)"),
            "c = ...;p = a:integer;");
  EXPECT_EQ(read("create table p (a int primary key); create table c (a int); alter table c inherit p"),
            "c = a:integer ...;p = a:integer;");
  EXPECT_EQ(read("create foreign table t (a int not null) server s"), "t = a:integer;");
  EXPECT_EQ(read("create table t (a int primary key) engine=merge union=(x, y)", DialectId::mysql), "t = a:integer;");
  EXPECT_EQ(read("create table t (a int primary key) engine=InnoDB", DialectId::mysql), "t = a:integer primary(a);");
  EXPECT_EQ(read("create table t (a text, unique (a(2)))", DialectId::mysql), "t = a:text;");
  EXPECT_EQ(
      read("create table t (a text unique on conflict ignore, b text, unique (b collate nocase))", DialectId::sqlite),
      "t = a:text b:text;");
  EXPECT_EQ(read("create table t (a int, b int, unique (a) with (ignore_dup_key = on),"
                 " unique (b) with (ignore_dup_key = off))",
                 DialectId::tsql),
            "t = a:integer b:integer unique(b);");
}

TEST(Schema, ForgetsKeysThatALaterStatementRemoves) {
  EXPECT_EQ(read("create table p (id int primary key); create table c (x int references p);"
                 "drop table p cascade; create table p (id int primary key)"),
            "c = x:integer;p = id:integer primary(id);");
  EXPECT_EQ(read("create table p (id int primary key); create table c (x int references p);"
                 "alter table p enable row level security"),
            "c = x:integer;p = id:integer primary(id);");
  EXPECT_EQ(read("create table t (a int, unique k (a)); drop index k on t", DialectId::mysql), "t = a:integer;");
  EXPECT_EQ(read("create table a (x int); create table b (x int); create table c (x int); rename table a to z, b to a",
                 DialectId::mysql),
            "c = x:integer;");
}

TEST(Schema, FollowsATableWithOrWithoutItsDefaultSchema) {
  EXPECT_EQ(read("create table t (a int); alter table public.t add b int"), "t = a:integer b:integer;");
  EXPECT_EQ(read("create table public.t (a int); alter table t add unique (a)"), "public.t = a:integer unique(a);");
  EXPECT_EQ(read("create table t (a int not null); alter table public.t alter a drop not null"), "t = a:integer;");
  EXPECT_EQ(read("create table t (a int); drop table public.t; create table public.t (b int)"),
            "public.t = b:integer;");
  EXPECT_EQ(read("create table t (a int); create table if not exists public.t (b int)"), "t = a:integer;");
  EXPECT_EQ(read("create table t (a int); create or replace table main.t (b int)", DialectId::duckdb),
            "main.t = b:integer;");
}

TEST(Schema, ForgetsATableThatAnotherNameMayMean) {
  EXPECT_EQ(read("create table t (a int); alter table s.t add b int"), "t = ...;");
  EXPECT_EQ(read("create table s.t (a int); drop table t"), "s.t = ...;");
  EXPECT_EQ(read("create table T (a int); alter table t add b int", std::nullopt), "T = ...;");
  EXPECT_EQ(read("create table r.t (a int); alter table s.t add b int"), "r.t = a:integer;");
  const std::string both = "create table t (a int); create table s.t (a int);";
  EXPECT_EQ(read(both + "alter table t add b int"), "s.t = a:integer;t = a:integer b:integer;");
  EXPECT_EQ(read(both + "set search_path = s; alter table t add b int"), "s.t = ...;t = ...;");
  EXPECT_EQ(read("create table p (a int primary key); create table c (a int references p); drop table s.p cascade"),
            "c = a:integer;p = ...;");
}

TEST(Schema, PutsANewColumnInItsPlace) {
  const std::string table = "create table t (a int primary key, b int unique, foreign key (b) references p (x));";
  EXPECT_EQ(read(table + "alter table t add c int unique after A, add d int first", DialectId::mysql),
            "t = d:integer a:integer c:integer b:integer primary(a) unique(b) unique(c) (b)->p.x;");
  EXPECT_EQ(read("create table t (a int); alter table t add b int after `a`", DialectId::mysql),
            "t = a:integer b:integer;");
  EXPECT_EQ(read("create table t (a int); alter table t add b int after z", DialectId::mysql),
            "t = a:integer b:integer ...;");
  EXPECT_EQ(read("create table t (a int); alter table t alter a set invisible", DialectId::mysql),
            "t = a:integer ...;");
}

TEST(Schema, ForgetsWhatCodeMayChange) {
  const auto after = [](const std::string& code, DialectId dialect = DialectId::postgres) {
    return read("create table t (a int); create table u (a int);" + code, dialect);
  };
  const std::string both = "t = a:integer;u = a:integer;";
  const std::string one = "t = ...;u = a:integer;";
  const std::string neither = "t = ...;u = ...;";
  EXPECT_EQ(after("do $$ begin alter table t add b int; end $$"), one);
  EXPECT_EQ(after("do $$ begin alter table t add foreign key (a) references u; end $$"), both);
  EXPECT_EQ(after("do $$ begin execute 'alter table t add b int'; end $$"), one);
  EXPECT_EQ(after("do $$ begin execute format('alter table %I add b int', n); end $$"), neither);
  EXPECT_EQ(after("do $$ begin drop table t; end $$; create table t (b int)"), "t = b:integer;u = a:integer;");
  const std::string routine = "create function f() returns void language plpgsql as $$ begin drop table t; end $$;";
  EXPECT_EQ(after(routine), both);
  EXPECT_EQ(after(routine + "select f()"), one);
  EXPECT_EQ(after("\n\\i more.sql\n"), neither);
  EXPECT_EQ(after("rollback"), neither);
  EXPECT_EQ(after("alter table t set schema s"), one);
  EXPECT_EQ(after("alter table t swap with u", DialectId::snowflake), neither);
  EXPECT_EQ(after("exec sp_rename 't.a', 'b', 'COLUMN'", DialectId::tsql), one);
  EXPECT_EQ(after("if 1 = 1 alter table t add b int", DialectId::tsql), one);
  EXPECT_EQ(after("if 1 = 1 alter table t check constraint k", DialectId::tsql), both);
  EXPECT_EQ(after("set @s = if(@n, 'alter table t add b int', 'select 1')", DialectId::mysql), one);
  EXPECT_EQ(after("/*!40000 ALTER TABLE `t` DISABLE KEYS */;", DialectId::mysql), both);
}

TEST(Schema, ForgetsWhatGoesWithAnotherObject) {
  EXPECT_EQ(read("create table t (a mood); create table u (a int); drop type mood cascade"), "t = ...;u = a:integer;");
  EXPECT_EQ(read("create table t (a int generated always as (f(1)) stored); create table u (a int);"
                 "drop function f cascade"),
            "t = ...;u = a:integer;");
  EXPECT_EQ(read("create table s.t (a int); create table u (a int); alter schema s owner to me; drop schema s cascade"),
            "s.t = ...;u = a:integer;");
  EXPECT_EQ(read("create table t (a int references p); drop index i cascade"), "t = a:integer;");
  EXPECT_EQ(read("create table t (a int, unique i (a)); create or replace index i on t (a)", DialectId::mysql),
            "t = a:integer;");
  EXPECT_EQ(read("create table t (a int, key i (a)); alter table t add unique if not exists i (a)", DialectId::mysql),
            "t = a:integer;");
}

TEST(Schema, TrustsAKeyOnPartitionsOnceEachHasIt) {
  const std::string dump =
      "create table p (a int) partition by list (a); create table c (a int);"
      "alter table only p attach partition public.c default; alter table only p add constraint k unique (a);";
  EXPECT_EQ(read(dump), "c = a:integer ...;p = a:integer;");
  EXPECT_EQ(read(dump + "alter index public.k attach partition public.c_a_key"),
            "c = a:integer ...;p = a:integer unique(a);");
  EXPECT_EQ(read("create table p (a int) partition by list (a); create table c partition of p default;"
                 "alter table only p add unique (a)"),
            "c = ...;p = a:integer;");
}

TEST(Schema, GivesEachTextColumnItsCollation) {
  EXPECT_EQ(read("create table t (n int, a text, b text character set latin1, c varchar(3) binary,"
                 " d text charset latin1 collate latin1_bin, e text default 'x' collate ascii_bin, f varbinary(2))"
                 " default charset=utf8mb4 collate=utf8mb4_general_ci",
                 DialectId::mysql),
            "t = n:integer a:text collate utf8mb4_general_ci b:text collate latin1 c:varchar(3) collate utf8mb4_bin "
            "d:text collate latin1_bin e:text collate ascii_bin f:varbinary(2);");
  EXPECT_EQ(read("create database d character set latin1; create database e collate utf8_bin; use d;"
                 "create table t (a text); create table e.u (a text)",
                 DialectId::mysql),
            "e.u = a:text collate utf8_bin;t = a:text collate latin1;");
  EXPECT_EQ(read("create table t (a text); alter table t default charset latin1; alter table t add b text;"
                 "create table u (a text collate x, n int); alter table u convert to character set ascii",
                 DialectId::mysql),
            "t = a:text b:text collate latin1;u = a:text collate ascii n:integer;");
  EXPECT_EQ(read("create schema s default collate 'und:ci'; create table s.t (a string); create table s.u (a string)"
                 " default collate 'binary'",
                 DialectId::bigquery),
            "s.t = a:string collate und:ci;s.u = a:string collate binary;");
  EXPECT_EQ(read("create table t (a text) default_ddl_collation = 'en-ci'", DialectId::snowflake),
            "t = a:varchar collate en-ci;");
  EXPECT_EQ(read("create table t (a varchar2(3)) default collation binary_ci", DialectId::oracle),
            "t = a:varchar2(3) collate binary_ci;");
}

TEST(Schema, KnowsWhereColumnsComeFromElsewhere) {
  EXPECT_EQ(read("create table a as select 1; create table b (like a, x int, unique (y));"
                 "create table c (x int) inherits (a)"),
            "a = ...;b = x:integer ...;c = x:integer ...;");
}

TEST(Schema, FollowsADump) {
  EXPECT_EQ(read("set client_encoding = 'UTF8'; create table gone (a int); drop table if exists gone, t;"
                 "create table t (id int not null); alter table t owner to me; alter table t_id_seq owner to me;"
                 "alter table only t alter column id set default nextval('t_id_seq'); insert into t values (1);"
                 "alter table t add column note text; alter table only t add constraint t_pkey primary key (id);"
                 "create table if not exists t (other int); not sql at all;"),
            "t = id:integer! note:text primary(id);");
}

TEST(Schema, WithNoDialectAKeyMayDifferInCase) {
  EXPECT_EQ(read("create table T (Id int, primary key (ID))", std::nullopt), "T = Id:int primary(Id);");
}

TEST(Schema, ErrorsNameTheFileAndTheLine) {
  EXPECT_EQ(read("create table t (a int,\n a text)"), "s.sql:2:2: column a is defined twice");
  EXPECT_EQ(read("create table t (a int);\ncreate table T (b int)"),
            "s.sql:2:1: table t is already defined at s.sql:1:1");
  EXPECT_EQ(read("create table t (a int,\nunique (b))"),
            "s.sql:2:9: this key names b, which is no column of the table");
  EXPECT_EQ(read("create table t (a int primary key,\nprimary key (a))"), "s.sql:2:1: a second primary key");
  EXPECT_THAT(read("create table t (a int\nreferences u (x, y))"), StartsWith("s.sql:2:1: the two sides"));
  EXPECT_THAT(read("create table u (a int);\ncreate table t (a int default +)"), StartsWith("s.sql:2:"));
  EXPECT_THAT(read("create table u (a int);\ncreat table t (a int)"), StartsWith("s.sql:2:1: "));
  EXPECT_THAT(read("select 1"), StartsWith("s.sql: holds no CREATE TABLE"));
}

TEST(Schema, FollowsMigrations) {
  const std::string table =
      "create table t (a int primary key, b int not null constraint ok check (b > 0), c int unique);";
  const auto after = [&](const std::string& action) { return read(table + "alter table t " + action); };
  const auto written = [](const std::string& columns) { return read("create table t (" + columns + ')'); };
  EXPECT_EQ(after("drop column b"), written("a int primary key, c int unique"));
  EXPECT_EQ(after("drop column c, alter b drop not null"), written("a int primary key, b int"));
  EXPECT_EQ(after("alter c set not null, alter b type text"),
            written("a int primary key, b text not null, c int not null unique"));
  EXPECT_EQ(after("rename c to d"), written("a int primary key, b int not null, d int unique"));
  EXPECT_EQ(after("drop constraint ok"), read(table));
  EXPECT_EQ(after("drop constraint t_c_key"), written("a int, b int not null, c int"));
  EXPECT_EQ(after("rename to u"), read("create table u (a int primary key, b int not null, c int unique)"));
}

TEST(Schema, AKeyGoesWhateverItIsCalledAndWithAnIncludedColumn) {
  EXPECT_EQ(read("create table t (a int, constraint a_check unique (a)); alter table t drop constraint a_check"),
            "t = a:integer;");
  EXPECT_EQ(read("create table t (a int, b int, unique (a) include (b)); alter table t drop b"), "t = a:integer;");
}

TEST(Schema, AForeignKeyGoesWithTheKeyThatItNames) {
  EXPECT_EQ(read("create table p (a int primary key); create table c (a int references p);"
                 "alter table p drop constraint p_pkey cascade"),
            read("create table p (a int); create table c (a int)"));
}

TEST(Schema, SpansFiles) {
  Schema schema;
  schema.read(text::Source({"a.sql", "create table t (a int)"}), DialectId::postgres);
  schema.read(text::Source({"b.sql", "alter table t add primary key (a)"}), DialectId::postgres);
  ASSERT_NE(schema.find("t"), nullptr);
  EXPECT_EQ(describe(*schema.find("t")), " a:integer primary(a)");
  EXPECT_EQ(schema.find("u"), nullptr);
  schema.read(text::Source({"c.sql", "create table u (a int); create view V as select 1"}), DialectId::postgres);
  EXPECT_TRUE(schema.has_view("v"));
  EXPECT_FALSE(schema.has_view("u"));
}

}  // namespace
}  // namespace sqldistill::catalog
