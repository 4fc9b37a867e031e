"""One module for each library. Each has ``column(source)``, and ``table(source)``, which may return None."""
