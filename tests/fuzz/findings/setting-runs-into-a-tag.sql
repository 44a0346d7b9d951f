spark
SET{{ a=b }};
