"""How a catalog lies on disk: the database file, its schema, and the Parquet files beside it."""
