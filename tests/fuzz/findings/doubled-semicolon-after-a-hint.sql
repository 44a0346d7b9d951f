generic
SELECT 1 /*+ a */;;
