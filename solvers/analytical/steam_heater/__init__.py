"""Steam air heaters, and the plant around them."""
