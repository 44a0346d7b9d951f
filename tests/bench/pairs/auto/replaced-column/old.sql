SELECT id, tax FROM orders;
