"""Random schemas, data and statements."""
