"""The proofs behind `verify`, which share no code with the searches.

A family's check takes `Claims` on valid rows, and refutes what is wrong with them. A row's plan is
known to be whole and within its columns' ranges, or to be empty.

Every family imports its check, so Numba and SciPy's large modules are loaded only at first use.
"""
