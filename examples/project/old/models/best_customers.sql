select customer_id
from {{ ref('customers') }}
where revenue > 1000
