-- Monthly revenue and tax for each customer, from paid orders.
WITH paid AS (
  SELECT o.customer_id, DATE_TRUNC('month', o.ordered_at) AS order_month, o.amount
  FROM orders AS o
  WHERE (o.status = 'paid') AND o.amount > 250
)
SELECT
  c.name,
  c.country,
  p.order_month,
  COUNT(*) AS order_count,
  CAST(SUM(p.amount) AS NUMERIC(12, 2)) AS revenue,
  SUM(p.amount) * 0.2 AS tax
FROM paid AS p
JOIN customers AS c
  ON c.id = p.customer_id
WHERE c.country <> 'XX'
GROUP BY c.name, c.country, p.order_month
ORDER BY revenue DESC, c.name;
