"""What a kernel's expressions are made of, beyond the model's own operations."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ...model.terms import Term, as_term, in_order, symbol

Offset = tuple[int, ...]
HERE: Offset = (0, 0, 0)
NUMBER, COLUMN, NODE = range(3)
"""How an input varies: not at all, with z and f alone, or along the debt axis too."""


class Entry(NamedTuple):
    """The label of a symbol that reads an array. A symbol with a plain name reads a number."""

    array: str
    varies: int = NODE
    offset: Offset = HERE
    slot: int = -1
    """Which of the numbers that a table holds for each node."""


Expression = Any
"""A Term or a constant. NumPy's functions take either."""


def number(name: str) -> Expression:
    """A number that a kernel is given each time it is called."""
    return symbol(name)


def read(array: str, varies: int = NODE, offset: Offset = HERE) -> Expression:
    """The entry of an array at this offset from the node."""
    return symbol(Entry(array, varies, offset))


def held(x: Any, name: str) -> Expression:
    """x, which a derivative treats as a constant if it is asked to hold `name`."""
    x = as_term(x)
    return x if x.op == "number" else Term("held", x, label=name)


def partial(x: Term, entry: Term, holding: tuple[str, ...]) -> Expression:
    """∂x/∂entry. It is worked out only if the kernel has to be compiled."""
    return Term("partial", x, entry, label=holding)


def relabelled(roots: Iterable[Any], change: Callable[[Any], Any]) -> list[Expression]:
    """The same expressions, with each symbol's label changed."""
    roots = list(map(as_term, roots))
    new: dict[int, Any] = {}
    for term in in_order(roots):
        label = change(term.label) if term.op == "symbol" else term.label
        new[id(term)] = Term(term.op, *(new[id(x)] for x in term.args), label=label)
    return [new[id(root)] for root in roots]
