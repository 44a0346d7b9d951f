SELECT id, coalesce(tax, 0) FROM orders;
