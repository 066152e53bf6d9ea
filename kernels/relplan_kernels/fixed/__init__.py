"""The smallest (n, k) that keeps both risks. `choice` is the way in."""
