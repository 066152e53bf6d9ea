"""The compiled part of `verify`. It imports nothing from the laws or from the searches.

docs/verifying.md has the proofs. A row has a limit on its `Work`, past which its result is NaN.
"""
