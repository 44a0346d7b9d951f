// The rules that drop tokens. src/sql/build/noise.cpp says in which dialects each does.
parser grammar Noise;

// Required by the syntax, and told by the shape of the tree.
impliedComma : COMMA ;
impliedAs : AS ;
impliedBy : BY ;
impliedThen : THEN ;
impliedEquals : EQUALS ;

// May be left out with no change in meaning.
optionalSemicolon : SEMICOLON ;
optionalAs : AS ;
optionalTableAs : AS ;
optionalInner : INNER ;
optionalOuter : OUTER ;
optionalAsc : ASC ;
optionalAll : ALL ;
optionalDistinct : DISTINCT ;
optionalTrailingComma : COMMA ;
optionalColumn : COLUMN ;
optionalInto : INTO ;
optionalFrom : FROM ;
