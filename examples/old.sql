-- Monthly revenue for each customer, from paid orders.
with paid as (
    select
        o.customer_id,
        date_trunc('month', o.ordered_at) as order_month,
        o.amount
    from orders o
    where o.status = 'paid'
      and o.amount > 100
)

select
    c.name,
    c.country,
    p.order_month,
    count(*) as order_count,
    sum(p.amount)::numeric(12, 2) as revenue
from paid p
inner join customers c on c.id = p.customer_id
where c.country != 'XX'
group by c.name, c.country, p.order_month
order by revenue desc, c.name asc;
