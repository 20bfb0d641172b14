"""Users' tables, in CSV and Excel files."""
