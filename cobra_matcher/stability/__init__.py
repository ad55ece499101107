"""Whether some coalition would leave: peeling, search and proven bounds."""
