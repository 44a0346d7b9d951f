SELECT id, net, gross FROM orders;
