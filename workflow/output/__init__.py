"""What a finished run leaves for its user."""
