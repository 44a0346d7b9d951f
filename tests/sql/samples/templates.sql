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
;
select {% for c in cols %}, max({{ c }}) as {{ c }}_x{% endfor %} from t
;
select
{% for c in cols %}{% if c %}
, a as {{ c }}
{% endif %}{% endfor %}
, b from t
;
select a {% if x %}, b{% endif %}, {% if y %} c, {% endif %} from t
;
select a from t where {% if x %} a = 1 and {% endif %} {% if y %} b {% else %} c {% endif %} order by {{ k }} {{ dir }}
;
select a from t where 1 = 1 {% for f in fs %} and {{ f }} {% endfor %} {{ dbt_utils.group_by(2) }} having a
;
{% if a %} with x as (select 1), {% else %} with {% endif %} y as (select 2) select * from y
;
{% if a %} with x as (select 1) {% endif %} {% if not a %} with x as (select 2) {% endif %} select * from x
;
select * from a {% if x %} left {% else %} inner {% endif %} join b on 1 {% if y %} where a {% endif %} {% if z %} where b {% endif %}
;
{% for t in ts %} select * from {{ t }} {{ 'union all' if not loop.last }} {% endfor %}
;
{% for t in ts %} {% if not loop.first %} union all {% endif %} select 1 {% endfor %} order by 1
;
select case {% for k in ks %} when a = {{ k }} then 1 {% endfor %} {{ else_arm }} end, coalesce({% for k in ks %} {{ k }}, {% endfor %} 0), a in ({{ ks | join(',') }}) from t
;
select {% for k in ks %} {{ k }} + {% endfor %} 0, {% for k in ks %} a {{ '+' if not loop.last }} {% endfor %} as b from t
;
select a from t where {% for k in ks %} a = {{ k }} or {% endfor %} {% if x %} ( {% endif %} b {% if x %} ) {% endif %}
;
select {% if x %} cast( {% endif %} a {% if x %} as int) {% endif %}, {{ a }} {{ b }} {{ c }} from {{ ref('t') }} {{ alias }} {{ joins }} where {{ a }} {{ op }} {{ b }}
;
with {% for t in ts %} {{ t }}_c as (select 1), {% endfor %} z as ({{ m() }}) {{ final_select() }}
;
with a as (select 1), {% if x %} b as (select 2), {% endif %} {{ more_ctes() }} select 1
;
{% snapshot s %} {{ config(a=1) }} select 1 {% endsnapshot %}
;
{% raw %}{% if is_init() %}{% endraw %} select 1 where a {% raw %}{% else %}{% endraw %} select 2 where b {% raw %}{% endif %}{% endraw %}
;
{% macro m(a) %} {% if a %} {{ return(1) }} {% endif %} {% do log('x') %} {% set q %} select 1 {% endset %} {% endmacro %}
;
{% macro m() %} over (partition by a order by b) {% endmacro %}
;
{% macro m() %} left join u on a = b and {{ c }} {% endmacro %} {% macro n() %} varchar(5) {% endmacro %} {% macro o() %} a desc, b {% endmacro %} {% macro p() %} double precision {% endmacro %}
;
{% macro m() %} partition by a order by b {% endmacro %}
;
create {{ kind }} {{ name }} as select 1
;
create {% if t %} temporary {% endif %} table {{ s }}.t_{{ n }} ({{ cols }}, a {{ ty }} not null {{ extra }}) {{ opts }}
;
create or replace {{ "temp" if t }} view v as {{ sql }}
;
alter table {{ t }} {{ action }}; drop {{ kind }} if exists {{ n }}; grant {{ p }} on t to {{ r }}
;
insert into {{ t }} ({{ cols }}) {{ sql }}; insert into t values {{ rows }}; update t set {{ sets }} where a; delete from t {{ where }}
;
merge into t using u on {{ p }} {{ when_clauses }}
;
select a::{{ ty }}, interval {{ n }} {{ unit }}, interval '{{ n }}' day, date {{ d }}, sum(a) over ({{ w }}), sum(a) over (partition by a {{ o }} rows {{ n }} preceding), extract({{ p }} from a) from t limit {{ n }}
;
select ${a}, '${b}', x_${c} from ${db}.t where y = ${hiveconf:y} ${extra} and z in (${list})
;
select * from t where a in :ids and b = @b and c = sqlc.arg(c)::int and d = ANY(@d::int[]) and e = #{e}
;
select a from t {{ sample }} where a {% if b %} is not {% else %} is {% endif %} null group by {% for i in r %} {{ i }} {% if not loop.last %},{% endif %} {% endfor %}
;
select a, {{ star(ref('t')) }} b, {{ m() }} from t union all {{ other() }}
;
select a from t where {% if x %} a = 1 {% endif %} {% if y %} b = 2 {% endif %}
;
select {% if x %} a as b {% endif %} {% if y %} c as d {% endif %} from {% if x %} t {% endif %} {% if y %} u v {% endif %}
;
{% if x %} select 1 {% endif %} {% if y %} select 2 {% endif %}
;
