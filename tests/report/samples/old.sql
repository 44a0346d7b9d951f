-- Large orders.
select id, 'Zoë' as who
from orders
where amount > 100;
selec 1;
