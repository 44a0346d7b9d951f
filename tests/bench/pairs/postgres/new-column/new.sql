SELECT id, total AS amount FROM orders WHERE total > 250;
