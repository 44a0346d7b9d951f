-- Revenue «per customer»
with paid as (
  select id, amount from orders where amount > 250 -- net
),
sums as (
  select id, sum(amount) as total from paid group by 1
)
select id, abs(total * 2 + 1) as score, '"b"' as mark, id
from sums
where id in (1, 2, 1)
order by 2;
