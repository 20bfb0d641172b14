"""Case files: reading them, checking them, and unfolding them into points."""
