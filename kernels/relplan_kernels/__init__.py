"""relplan's numerical kernels: arrays in, arrays out, with no checks on their input.

This package is private to relplan, and changes without notice.
"""
