---
description: Daily totals
---
{{ config(materialized='incremental', tags=['daily']) }}
{% set kinds = ['card', 'cash'] %}
{% macro cents(column, scale=2) -%} ({{ column }} / 100)::numeric(16, {{ scale }}) {%- endmacro %}
{% macro recent() %} and day > current_date - 7 {% endmacro %}
{% macro audit_columns() %} , now() as loaded_at, {{ invocation() }} as run {% endmacro %}
{% macro owner_join() %} left join owners on owners.id = o.owner_id {% endmacro %}
{% set latest %} select max(day) from {{ this }} {% endset %}
-- depends_on: {{ ref('calendar') }}
with {{ shared_ctes() }},
paid as (
  {% for source in sources %}
  select * from {{ source }}_orders_{{ var("year") }} where note <> '{{ var('skip') }}'
  {% if not loop.last %} union all {% endif %}
  {% endfor %}
)
{% if var('refunds') %}, refunds as ({{ refund_query() }}){% endif %}
select
  {{ dbt_utils.star(ref('orders')) }},
  {% for kind in kinds %}
  sum(case when kind = '{{ kind }}' then {{ cents('amount') }} end) as {{ kind }}_total{% if not loop.last %},{% endif %}
  {% endfor %}
  {{ extra_columns() }}
  , {% if target.type == 'bigquery' %} safe_divide(a, b) {% elif strict %} a / b {% else %} a / nullif(b, 0) {% endif %} as ratio
from {{ ref('orders') }} as o {# the main table #}
{{ owner_join() }}
{% if is_incremental() %}
where day > ({{ latest }}) and amount {{ comparison }} ${floor}
{% else %}
where day > '2020-01-01' {% if short %} and a = 1 {% else %} or b = 2 {% endif %}
{% endif %}
{{ dbt_utils.group_by(3) }}
