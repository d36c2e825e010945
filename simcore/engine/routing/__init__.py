"""How people choose a route, and in which direction it leads them."""
