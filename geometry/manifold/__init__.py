"""Headers with their branches."""
