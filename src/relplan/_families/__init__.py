"""A module for each family. `listing` names them, and `parts` holds what they are built from."""
