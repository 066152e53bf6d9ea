"""The cheapest (n, k, time) that keeps both risks. `choice` is the way in."""
