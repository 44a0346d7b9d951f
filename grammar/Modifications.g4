// INSERT, UPDATE, DELETE and MERGE.
parser grammar Modifications;

insert
    : (INSERT | REPLACE | UPSERT) modificationOption* (
        (optionalInto | OVERWRITE INTO?)? TABLE? target insertPart*
        (insertSource rowAlias? conflict* returning? errorLog?)?
      | OVERWRITE LOCAL? DIRECTORY optionItem* query
      | OVERWRITE? (ALL | FIRST) (insertInto | insertWhen)+ (ELSE insertInto+)? query
      )
    ;
modificationOption : top | OR keyword | IGNORE | {is(Word::priority_option)}? keyword ;
target
    : ONLY? ({at(Gate::function_target)}? FUNCTION? call | objectName | subquery) (tableHint | partitionList)*
      (optionalTableAs? tableAlias)? tableHint*
    ;
insertPart
    : columnList | OPEN star CLOSE | partitionList | ifExists | output | BY (NAME | POSITION) | OVERRIDING keyword VALUE
    | REPLACE (where | on | USING columnList) | SETTINGS assignment (impliedComma assignment)*
    ;
insertSource : query | DEFAULT VALUES | set | execute | (FROM INFILE STRING optionItem*)? FORMAT name COPY_DATA? ;
rowAlias : AS tableAlias columnList? ;
insertInto : INTO target columnList? values? ;
insertWhen : WHEN expression impliedThen insertInto+ ;
conflict
    : ON CONFLICT (indexColumns where? | ON CONSTRAINT name)? DO (NOTHING | UPDATE set where?)
    | ON DUPLICATE KEY UPDATE assignment (impliedComma assignment)*
    ;
returning : (RETURNING (WITH optionList)? | {has(Feature::return_clause)}? THEN? RETURN) selectList into? ;
output : OUTPUT selectList (INTO objectName columnList?)? ;
errorLog : LOG ERRORS (INTO tableName)? list? (REJECT LIMIT (NUMBER | keyword))? ;

update : UPDATE modificationOption* tableList set modificationClause* ;
set : SET assignment (impliedComma assignment)* COMMA? ;
assignment
    : assignee (impliedEquals | TO | {at(Gate::compound_assignment)}? OPERATOR) (expression | ON | ALL)
    | call | star | TEMPLATE | VARIABLE member arguments
    ;
assignee : (column | VARIABLE | parameter | list) (subscript | member | arguments)* ;

delete_
    : DELETE modificationOption* optionalFrom? deleted (ON CLUSTER name)? (IN PARTITION expression)? modificationClause*
    ;
deleted : table (COMMA table | join)* ;
modificationClause
    : from | deleteUsing | where | output | returning | orderBy | limit | offset | queryOption | errorLog
    ;
deleteUsing : USING tableList ;

merge
    : MERGE (top | WITH SCHEMA keyword)? INTO? target USING tableList ((mergeWhen | TEMPLATE)+ | REMOVE keyword)
      (output | returning | queryOption | errorLog)*
    ;
mergeWhen : WHEN NOT? MATCHED (BY (SOURCE | TARGET))? (AND expression)? THEN mergeAction ;
mergeAction
    : UPDATE (set | ALL? BY (NAME | POSITION))? where? (DELETE where)?
    | DELETE
    | INSERT columnList? (OVERRIDING keyword VALUE)?
      (values | DEFAULT VALUES | ROW | star | ALL? BY (NAME | POSITION))? where?
    | ERROR expression?
    | DO NOTHING
    ;
