"""Published correlations, each with its source and its range."""
