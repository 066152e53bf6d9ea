"""A second opinion for `verify`: slow, plain SciPy that shares no code with the kernels.

A check takes a row and the names of the inputs that were given, and yields what is wrong with the
row. It raises `plain.TooLarge` where it would take too long to finish.

Every family imports its check, so SciPy's large modules are reached as `scipy.stats`, which loads
them at first use.
"""
