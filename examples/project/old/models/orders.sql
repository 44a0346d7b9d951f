select id, customer_id, status, amount * 0.8 as net
from {{ source('shop', 'orders') }}
