SELECT Total FROM Orders;
