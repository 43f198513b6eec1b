"""Type aliases and argument checks that every layer uses."""

import difflib
import importlib
import random
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from inspect import currentframe
from numbers import Integral, Real
from types import FrameType
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
T = TypeVar("T")

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property:
        """A property that is computed once, like that of ``functools``, but without a lock.

        Before Python 3.12, theirs has one lock for all objects of a class. A process that is forked
        while another thread holds it waits for ever.
        """

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self._function = function
            self.__doc__ = function.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self._function.__name__, self._function(instance))


_silenced: ContextVar[tuple[str, ...]] = ContextVar("silenced", default=())


def as_rng(random_state: Seed) -> np.random.Generator:
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31))
    if random_state is not None and not isinstance(random_state, np.random.Generator):
        check_count("random_state", random_state, minimum=0)
    return np.random.default_rng(random_state)


def pair_codes(first: Array, second: Array, base: Any) -> Array:
    """Give each pair one number, which sorts as the pairs do. `second` must be below `base`."""
    # Cells have 32 bits, and so has the default integer of NumPy 1 on Windows.
    return first.astype(np.int64, copy=False) * base + second


def check_count(name: str, value: Any, minimum: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, got {value!r}.")
    return int(value)


def check_between(name: str, value: Any, low: float, high: float = np.inf) -> float:
    """Check that ``low < value < high``."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        span = f"above {low:g}" if high == np.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be a number {span}, got {value!r}.")
    return float(value)


def require(condition: Any, fault: str) -> None:
    """Hold an invariant of a skeleton."""
    if not condition:
        raise ValueError(f"Not a valid skeleton: {fault}.")


def check_flag(name: str, value: Any) -> bool:
    """Refuse a word or a list where a yes or no is meant, since even "False" would count as yes."""
    if value is not None and not (np.isscalar(value) and value in (0, 1)):
        raise ValueError(f"{name} must be True or False, got {value!r}.")
    return bool(value)


def check_choice(what: str, name: Any, options: Collection[str]) -> None:
    if not isinstance(name, str) or name not in options:
        raise ValueError(f"Unknown {what} {name!r}. Choose from {offer(name, options)}")


def choose(what: str, name: Any, options: Mapping[str, T]) -> T:
    check_choice(what, name, options)
    return options[name]


def listing(items: Any, most: int = 6) -> str:
    """Quote the first few items, for an error message."""
    items = list(items)
    first = [item.item() if isinstance(item, np.generic) else item for item in items[:most]]
    shown = ", ".join(map(repr, first))
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")


def offer(name: Any, options: Collection[Any]) -> str:
    """End an error message with the options, and with the one that `name` may stand for."""
    return f"{listing(near_first(name, options), 20)}.{did_you_mean(name, options)}"


def did_you_mean(name: Any, options: Collection[Any]) -> str:
    """Return a sentence that suggests the nearest option, or nothing if none is near."""
    near = _near_matches(name, options)
    return f" Did you mean {listing(near[:1])}?" if near else ""


def near_first(name: Any, options: Collection[Any]) -> list[Any]:
    """Move the options that look like a misspelt name to the front, where no listing cuts them."""
    near = _near_matches(name, options)
    return near + [option for option in options if option not in near]


def _near_matches(name: Any, options: Collection[Any]) -> list[Any]:
    by_text = {str(option).casefold(): option for option in options}
    return [by_text[text] for text in difflib.get_close_matches(str(name).casefold(), by_text)]


def free_name(name: str, taken: Any) -> str:
    while name in taken:
        name += "_"
    return name


def hook_name(hook: Any) -> str:
    """Name a method or a user's function, without memory addresses or data."""
    if isinstance(hook, partial):
        return hook_name(hook.func)
    return hook if isinstance(hook, str) else getattr(hook, "__name__", type(hook).__name__)


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def frozen(values: Any, dtype: Any = None, *, copy: bool = True) -> Array:
    """Return a read-only view, which unlike an owning array cannot be made writable again.

    Without `copy`, an array of that type is itself made read-only, so it must be our own.
    """
    array = np.array(values, dtype) if copy else np.asarray(values, dtype)
    array.flags.writeable = False
    return array.view()


@contextmanager
def without_warnings(pattern: str = "") -> Iterator[None]:
    """Keep back our warnings that start so, in this thread alone. Python's filters are global."""
    token = _silenced.set((*_silenced.get(), pattern))
    try:
        yield
    finally:
        _silenced.reset(token)


def warn(message: str) -> None:
    """Warn at the first line outside this package, which is the one the user can change."""
    if any(re.match(pattern, message) for pattern in _silenced.get()):
        return
    _, level = users_frame(currentframe())
    warnings.warn(message, UserWarning, stacklevel=level)


def users_frame(frame: FrameType | None) -> tuple[FrameType | None, int]:
    """Go up to the first caller outside this package. Return it, and its level counted from 1."""
    level = 1
    while frame and str(frame.f_globals.get("__name__")).startswith("skeletongraph."):
        frame = frame.f_back
        level += 1
    return frame, level


def optional(module: str, purpose: str) -> Any:
    """Import an optional dependency, or say which package is missing."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            f"{purpose} needs the package {package}: pip install {package}"
        ) from error


@contextmanager
def seeded_igraph(rng: np.random.Generator) -> Iterator[None]:
    """Seed igraph, which otherwise draws from Python's global generator.

    igraph does not tell which generator it had, so afterwards it has its default again.
    """
    import igraph

    igraph.set_random_number_generator(random.Random(int(rng.integers(2**31))))
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


def ratio_or_zero(numerator: Array, denominator: Array) -> Array:
    """Divide, with 0 where there is nothing to divide by."""
    zeros = np.zeros(np.broadcast(numerator, denominator).shape)
    return np.divide(numerator, denominator, out=zeros, where=denominator > 0)
