// What FROM reads.
parser grammar Tables;

tableList : table (impliedComma table | join | lateralView | on | using_ | pivot)* ;

table : tablePrefix? tableSource tableModifier* (correlation tableModifier*)? ;
tablePrefix
    : LATERAL | ONLY | {has(Feature::stream_tables)}? STREAM | {has(Feature::unnest_index)}? UNPIVOT
    | {has(Feature::alias_colon)}? tableAlias COLON
    ;
correlation
    : optionalTableAs? {at(Gate::table_alias)}? tableAlias resultSignature?
    | (AS | {at(Gate::after_subquery)}?) resultSignature
    ;
resultSignature : OPEN resultColumn (impliedComma resultColumn)* CLOSE ;

tableSource
    : subquery
    | nestedTables
    | values
    | STRING optionList?
    | ROWS FROM OPEN tableFunction (AS resultSignature)? (COMMA tableFunction (AS resultSignature)?)* CLOSE
    | {at(Gate::table_function)}? tableFunction
    | objectName (subscript | member)* ({at(Gate::stage)}? optionList | {has(Feature::inheritance)}? STAR)?
    ;
nestedTables : OPEN tableList CLOSE | OPEN_BRACE keyword tableList CLOSE_BRACE ;
tableFunction : DOUBLE_COLON? operand ;

tableModifier
    : tableHint | sample | timeTravel | pivot | matchRecognize | partitionList
    | WITH (ORDINALITY | OFFSET (AS? alias)?)
    | RESAMPLE arguments
    | WATERMARK expression DELAY OF expression
    | {has(Feature::graph_tables)}? FOR PATH
    | {has(Feature::final_modifier)}? FINAL
    | {has(Feature::unnest_index)}? AT name
    ;

tableHint
    : WITH ({at(Gate::hint_list)}? optionList | resultSignature | {at(Gate::after_rowset)}? tableName)
    | {at(Gate::hint_list)}? optionList
    | (USE | FORCE | IGNORE) (INDEX | KEY) (FOR (JOIN | ORDER BY | GROUP BY))? optionList
    | INDEXED BY name
    | NOT INDEXED
    ;
sample
    : (TABLESAMPLE | USING? SAMPLE) (keyword? optionList
        | NUMBER (OPERATOR NUMBER (OFFSET NUMBER (OPERATOR NUMBER)?)? | PERCENT_SIGN | PERCENT | ROWS)? optionList?)
      ((REPEATABLE | SEED) list)?
    ;
timeTravel
    : FOR? (SYSTEM_TIME | SYSTEM TIME | VERSION | TIMESTAMP | SYSTEM_VERSION)
      (AS OF expression | ALL | FROM expression TO expression | BETWEEN expression | keyword IN list)
    | AS OF (PERIOD FOR name | keyword) expression
    | VERSIONS (BETWEEN keyword | PERIOD FOR name BETWEEN) expression
    | FOR PORTION OF name FROM expression TO expression
    | BEFORE SYSTEM_TIME expression
    | (AT | BEFORE | CHANGES | {has(Feature::changes_end)}? END) arguments
    ;
partitionList : (PARTITION | SUBPARTITION) FOR? list | partitionBy ;

pivot
    : (PIVOT | UNPIVOT) (XML | (INCLUDE | EXCLUDE) NULLS)?
      OPEN selectList (FOR pivotColumn+) (DEFAULT ON NULL_ list)? groupBy? CLOSE correlation?
    ;
pivotColumn : operand ((COMMA | OPERATOR) operand)* IN (subquery | pivotValues | name) ;
pivotValues : OPEN (ANY orderBy? | pivotValue (impliedComma pivotValue)* COMMA?) CLOSE ;
pivotValue : expression (AS? alias | AS (NUMBER | list))? ;

matchRecognize : MATCH_RECOGNIZE OPEN (partitionBy | orderBy | patternClause)* CLOSE ;
patternClause
    : MEASURES measure (impliedComma measure)*
    | (ONE ROW | ALL ROWS) PER MATCH ((WITH | keyword) keyword (ROWS | keyword))?
    | AFTER MATCH SKIP_ (TO (NEXT ROW | (FIRST | LAST)? name) | keyword LAST ROW)
    | PATTERN optionList
    | SUBSET assignment (impliedComma assignment)*
    | DEFINE patternDefinition (impliedComma patternDefinition)*
    ;
measure : (RUNNING | FINAL)? expression AS? alias ;
patternDefinition : name impliedAs expression ;

join
    : joinOperator table matchCondition? (on | using_)?
    | (LEFT | INNER)? ARRAY JOIN selectList
    ;
joinOperator
    : NATURAL? (optionalInner | (LEFT | RIGHT | FULL) optionalOuter?)? JOIN
    | (CROSS | OUTER) APPLY
    | STRAIGHT_JOIN
    | (NATURAL | INNER | LEFT | RIGHT | FULL | OUTER | CROSS | SEMI | ANTI | ASOF | ANY | ALL | GLOBAL | POSITIONAL
      | PASTE | DIRECTED | HASH | LOOP | MERGE | REMOTE)+ JOIN
    ;
matchCondition : MATCH_CONDITION list ;
on : ON {at(Gate::join_condition)}? expression ;
using_ : USING (columnList (AS name)? | {has(Feature::bare_using)}? columnName (COMMA columnName)*) ;
lateralView : LATERAL VIEW OUTER? call tableAlias? (AS? alias (COMMA alias)*)? ;
