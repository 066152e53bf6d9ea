"""Solve a block of any family: defaults, rules, threads, safe rounding, and one plan."""
