spark
SET://a=b
