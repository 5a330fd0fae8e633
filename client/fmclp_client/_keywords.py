"""A keyword that a function lacks is told where it belongs."""

import inspect
from collections.abc import Callable
from difflib import get_close_matches
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def in_the_instance(name: str) -> str:
    return f'Its keywords say how to solve. A field of the instance goes there: instance | {{"{name}": …}}.'


def explaining_keywords(elsewhere: Callable[[str], str]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """`elsewhere` words the advice for a keyword that is no slip of the pen."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        known = inspect.signature(function).parameters

        @wraps(function)
        def checked(*args: P.args, **keywords: P.kwargs) -> T:
            if unknown := next((name for name in keywords if name not in known), None):
                near = get_close_matches(unknown, known, 1, cutoff=0.8)
                advice = f'Did you mean "{near[0]}"?' if near else elsewhere(unknown)
                raise TypeError(f"{function.__name__}() has no keyword {unknown!r}. {advice}")
            return function(*args, **keywords)

        return checked

    return decorate
