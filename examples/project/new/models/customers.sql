select customer_id, sum(net) as revenue, count(*) as orders
from {{ ref('orders') }}
group by customer_id
