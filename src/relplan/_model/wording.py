"""Results whose `str()` is their answer in words."""


class InWords:
    """A notebook shows the words, where it would show the `repr`."""

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        return {"text/plain": str(self)}
