oracle
EXEC p(1);
$IF a $THEN
