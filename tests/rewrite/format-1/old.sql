-- Revenue
with paid as (
  select id, amount from orders where amount > 100 -- net
),
sums as (
  select id, sum(amount) as total from paid group by 1
)
select id, total * 2 + 1 as score, 'a' as mark
from sums
where id in (1, 1, 1);
