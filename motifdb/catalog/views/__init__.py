"""The views that users query, and the queries on them."""
