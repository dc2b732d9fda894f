"""The DuckDB workspace: its files, its schema and all its SQL."""
