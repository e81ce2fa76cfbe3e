"""The error that a user's input can cause."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place; commands exit with 2."""
