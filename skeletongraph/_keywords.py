"""Errors for misspelt keywords, which name the public function and the nearest keyword."""

import inspect
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import Any, TypeVar, cast

from ._utils import did_you_mean, listing

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


def keywords_of(function: Callable[..., Any]) -> list[str] | None:
    """List the keywords that a function takes, or return None if it may take any."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a compiled function need not tell
        return None
    if any(each.kind is each.VAR_KEYWORD for each in parameters):
        return None
    by_name = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return [each.name for each in parameters if each.kind in by_name]


def check_keywords(caller: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise TypeError(
                f"{caller} got an unexpected keyword argument {name!r}. "
                f"It takes {listing(known, 20)}.{did_you_mean(name, known)}"
            )


def check_passed_on(
    caller: str, given: Iterable[str], function: Callable[..., Any], n_taken: int, own: list[str]
) -> None:
    """Check options on their way to `function`, whose first `n_taken` arguments we fill in.

    The caller's `own` keywords are offered too, as the user may have meant one of those.
    """
    known = keywords_of(function)
    if known is not None:
        taken = list(inspect.signature(function).parameters)[:n_taken]
        passed_on = [name for name in known if name not in taken and name not in own]
        check_keywords(caller, given, own + passed_on)


def checks_keywords(function: FunctionT) -> FunctionT:
    """Give a public function our error in place of Python's, which suggests nothing."""
    known = [name for name in keywords_of(function) or () if name != "self"]

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> Any:
        is_constructor = function.__name__ == "__init__"
        name = type(arguments[0]).__name__ if is_constructor else function.__name__
        check_keywords(f"{name}()", options, known)
        return function(*arguments, **options)

    return cast(FunctionT, checked)
