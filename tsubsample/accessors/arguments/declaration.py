"""Turn a dataclass of declared options into a public signature, checks and help.

An option is one field: ``name: type = option(text, kind, check, default=...)``. One
that several classes share is a type, ``Annotated[type, Option(text, kind, check)]``.
The method gets an instance of the dataclass. Editors read the signature from the stubs
that tools/write_stubs.py writes.
"""

import difflib
import functools
import inspect
import typing
from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Concatenate, Literal, Union, get_args, get_origin

from tsubsample import _checks
from . import docstrings

P = typing.ParamSpec("P")
Owner = typing.TypeVar("Owner")
Declared = typing.TypeVar("Declared")
Returned = typing.TypeVar("Returned")
Check = Callable[[str, Any], Any]

#: What other libraries call our options.
_OTHER_NAMES = {
    **dict.fromkeys(["alpha", "level", "confidence"], "confidence_level"),
    **dict.fromkeys(["random_state", "seed"], "rng"),
    **dict.fromkeys(["reps", "n_boot"], "n_resamples"),
}


@dataclass(frozen=True)
class Option:
    """What there is to say about a parameter, besides its type and default."""

    text: str
    #: The type in words. A bool or a `Literal` needs neither this nor `check`.
    kind: str | None = None
    #: From the name and the value, the checked value. None if the check needs the data.
    check: Check | None = None
    #: Whether a Dataset given for it holds a value for each variable.
    by_variable: bool = False
    positional_only: bool = False
    #: Whether few calls need it, so that the signature and the help list it last.
    advanced: bool = False


def option(*described: Any, default: Any = None, **traits: Any) -> Any:
    """A field with this `default`. The other arguments are those of `Option`."""
    return field(default=default, metadata={Option: Option(*described, **traits)})


Advanced = functools.partial(Option, advanced=True)
advanced = functools.partial(option, advanced=True)
switch = functools.partial(option, default=False)
required = functools.partial(option, default=MISSING)


@typing.dataclass_transform(kw_only_default=True, frozen_default=True)
class Arguments:
    """Its subclasses are frozen dataclasses, whose own fields may be `kw_only`."""

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        dataclass(cls, frozen=True, kw_only=kw_only)


@dataclass(frozen=True)
class Parameter:
    """A declared field, with what its type implies filled in."""

    signature: inspect.Parameter
    option: Option
    kind: str
    check: Check | None

    @property
    def help(self) -> str:
        name, default = self.signature.name, self.signature.default
        return docstrings.entry(name, self.kind, default, self.option.text)

    @property
    def place(self) -> tuple[bool, ...]:
        """Sorts by position, then common options, statistics' keywords and the rest."""
        if self.signature.kind is not self.signature.KEYWORD_ONLY:
            return ()
        return self.option.advanced, self.signature.name in docstrings.KEYWORDS


def _implied(annotation: Any) -> tuple[str | None, Check | None]:
    if annotation is bool:
        return "bool", _checks.flag
    if get_origin(annotation) is Union and get_args(annotation)[1:] == (type(None),):
        annotation = get_args(annotation)[0]
    if get_origin(annotation) is not Literal:
        return None, None
    choices = get_args(annotation)
    listed = "{" + ", ".join(f'"{choice}"' for choice in choices) + "}"
    return listed, functools.partial(_checks.choice, choices=choices)


@functools.cache
def parameters(declared: Any) -> dict[str, Parameter]:
    """The parameters that a dataclass declares, in the order of its signature."""
    found, by_name = {}, {own.name: own for own in fields(declared)}
    for name, signature in inspect.signature(declared).parameters.items():
        annotation, about = by_name[name].type, by_name[name].metadata.get(Option)
        if about is None:
            annotation, about = get_args(annotation)
        signature = signature.replace(annotation=annotation)
        if about.positional_only:
            signature = signature.replace(kind=signature.POSITIONAL_ONLY)
        kind, check = _implied(annotation)
        kind, check = about.kind or kind or "", about.check or check
        found[name] = Parameter(signature, about, kind, check)
    return dict(sorted(found.items(), key=lambda item: item[1].place))


def _unexpected(function: str, keyword: str, known: Any) -> TypeError:
    close = difflib.get_close_matches(_OTHER_NAMES.get(keyword, keyword), known, 1, 0.7)
    hint = f"See help() for the options of {function}, and bind a callable's own "
    hint += "keywords with functools.partial."
    hint = f"Did you mean {close[0]}=?" if close else hint
    return TypeError(f"Unexpected keyword {keyword!r} for {function}(). {hint}")


def bound(
    function: str, declared: Callable[..., Declared], /, *args: Any, **kwargs: Any
) -> Declared:
    known = parameters(declared)
    for keyword in kwargs.keys() - known.keys():
        raise _unexpected(function, keyword, known)
    try:
        arguments = declared(*args, **kwargs)
    except TypeError:
        signature = inspect.Signature([p.signature for p in known.values()])
        try:
            signature.bind(*args, **kwargs)
        except TypeError as error:
            raise TypeError(f"{function}(): {error}") from None
        raise
    for name in (*list(known)[: len(args)], *kwargs):
        parameter, value = known[name], getattr(arguments, name)
        if parameter.check and value is not parameter.signature.default:
            object.__setattr__(arguments, name, parameter.check(name, value))
    return arguments


def common_fields(target: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments that the dataclass `target` has fields for."""
    names = target.__dataclass_fields__
    return {name: value for name, value in arguments.items() if name in names}


def _sign(function: Any, signatures: list[inspect.Parameter], returned: Any) -> None:
    """Set what `help` and a notebook show. Long unions would bury the names there."""
    function.__annotations__ = {p.name: p.annotation for p in signatures}
    function.__annotations__["return"] = returned
    shown = [
        p.replace(annotation=p.empty) if _implied(p.annotation)[0] is None else p
        for p in signatures
    ]
    vars(function)["__signature__"] = inspect.Signature(shown)


def _explain(function: Any, declared: Any, *others: str) -> None:
    known = parameters(declared)
    common = {name: p.help for name, p in known.items() if not p.option.advanced}
    rest = [p.help for p in known.values() if p.option.advanced]
    common |= {text: text for text in others}
    function.__doc__ = docstrings.completed(function, common, rest)


def document(function: Any, declared: Any, *others: str) -> None:
    """Show and explain the `declared` options that a function's ``**options`` takes."""
    own = inspect.signature(function)
    *named, rest = own.parameters.values()
    more = (p for k, p in parameters(declared).items() if k not in own.parameters)
    passed_on = [p.signature.replace(kind=rest.KEYWORD_ONLY) for p in more]
    _sign(function, [*named, *passed_on, rest], own.return_annotation)
    _explain(function, declared, *others)


def _published(function: Any, declared: Any, leading: int) -> Any:
    """`function`, whose last parameter is replaced by the `declared` ones."""

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        arguments = bound(function.__name__, declared, *args[leading:], **kwargs)
        return function(*args[:leading], arguments)

    own = inspect.signature(function)
    signatures = [p.signature for p in parameters(declared).values()]
    owner = [p.replace(kind=p.POSITIONAL_ONLY) for p in own.parameters.values()]
    _sign(call, owner[:leading] + signatures, own.return_annotation)
    _explain(call, declared)
    return call


def method(
    declared: Callable[P, Declared],
) -> Callable[
    [Callable[[Owner, Declared], Returned]], Callable[Concatenate[Owner, P], Returned]
]:
    """Give a method the signature of `declared`, and hand it the checked instance."""
    return lambda body: _published(body, declared, 1)


def function(
    declared: Callable[P, Declared],
) -> Callable[[Callable[[Declared], Returned]], Callable[P, Returned]]:
    """The same for a top-level function."""
    return lambda body: _published(body, declared, 0)
