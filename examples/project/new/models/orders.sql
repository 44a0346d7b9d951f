select id, customer_id, status, amount * 0.81 as net
from {{ source('shop', 'orders') }}
