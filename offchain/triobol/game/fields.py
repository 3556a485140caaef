"""Storing checked values in the model's frozen dataclasses."""


def store(instance: object, **values: object) -> None:
    """Replace fields from `__post_init__`, so that equal models hold values of one type."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
