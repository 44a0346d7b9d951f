-- Very large orders.
select id, 'Zoë' as who
from orders
where amount > 250;
selec 1;
