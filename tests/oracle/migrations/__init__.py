"""Random histories of a schema, and the dumps that real servers make of them."""
