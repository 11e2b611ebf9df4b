"""The commands, grouped as the manual groups them. Each parses its arguments, calls a `Catalog` method and prints."""
