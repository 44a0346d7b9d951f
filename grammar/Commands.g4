// Administrative statements and vendors' option lists. Their words are kept as tokens, but the queries, conditions
// and statements inside them are parsed.
parser grammar Commands;

optionItem : ANY_TOKEN | subquery | optionList ;
optionList
    : OPEN (optionItem | COMMA | SEMICOLON | SELECT)* CLOSE
    | OPEN_BRACKET (optionItem | COMMA)* CLOSE_BRACKET
    | OPEN_BRACE (optionItem | COMMA)* CLOSE_BRACE
    | OPEN_ANGLE (optionItem | COMMA)* CLOSE_ANGLE
    ;

createObject : {at(Gate::creates_object)}? (CREATE | DEFINE) objectPart+ ;
alterObject : {at(Gate::creates_object)}? ALTER objectPart+ ;
actions : OPEN statement (SEMICOLON statement?)* CLOSE ;
objectPart
    : AS {at(Gate::named_queries)}? OPEN cte (COMMA cte)* CLOSE
    | {at(Gate::holds_condition)}? (USING | WITH? CHECK) condition
    | {at(Gate::holds_condition)}? (WHEN | WHERE | OPERATOR | FILTER USING) expression
    | {at(Gate::holds_statement)}? (AS | DO (ALSO | INSTEAD)?) (actions | statement)
    | {at(Gate::holds_statement)}? {at(Gate::query_start)}? query
    | {at(Gate::holds_statement)}? AS query
    | {at(Gate::schema_element)}? statement
    | optionItem | COMMA | {at(Gate::privilege)}? SELECT
    ;

command
    : {at(Gate::command)}? ANY_TOKEN
      (AS query | {at(Gate::holds_query)}? query | where | optionItem | COMMA | {at(Gate::privilege)}? SELECT)*
    ;

transaction
    : {at(Gate::transaction)}? keyword ({is(Word::transaction_word)}? keyword | name | VARIABLE | STRING | COMMA
        | optionList)*
    ;
endTransaction : {has(Feature::end_commits)}? END ({is(Word::transaction_word)}? keyword)* ;

explain
    : (EXPLAIN | DESCRIBE | DESC) {at(Gate::explains_statement)}? ({at(Gate::before_statement)}? (optionItem | COMMA))*
      statement
    ;
copiedColumns : {has(Feature::copy_defaults)}? resultSignature | columnList ;
prepare : PREPARE name (typeArguments? AS statement | FROM (statement | expression)) ;
copy : COPY (INTO? ({at(Gate::copies_table)}? objectName copiedColumns? | subquery))? (where | optionItem | COMMA)* ;
