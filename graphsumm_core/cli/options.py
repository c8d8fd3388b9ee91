"""Flags for click, made from the options' declarations."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

import click

from graphsumm_core.basics.errors import InputError
from graphsumm_core.basics.options.declaring import Option, OptionSet
from graphsumm_core.basics.options.settings import SHARED_OPTIONS
from graphsumm_core.basics.options.values import OneOf, Switch, Values
from graphsumm_core.basics.options.wording import flag_for, off_flag_for, with_flags

Decorator = Callable[[Any], Any]
_OFF = "turned_off_"
"""Before an option's name: the flag that turns it off, where its own flag takes a value."""


def output(what: str) -> Decorator:
    return click.option("-o", "--output", required=True, metavar=what, help=f"The {what.lower()} to write.")


def own_flags(declared: type[OptionSet]) -> Decorator:
    """The flags of a job or of one command."""
    return _together(map(_flag, declared.options().values()))


def shared_flags(used: Collection[str]) -> Decorator:
    """The flags of the shared options that a command uses, and --json."""
    return _together(
        [
            *(_flag(option) for name, option in SHARED_OPTIONS.items() if name in used and name != "quiet"),
            # Unlike a function, a command is not quiet by default.
            click.option("--quiet", "-q", is_flag=True, help=SHARED_OPTIONS["quiet"].help),
            click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON."),
        ]
    )


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user set, as keyword arguments. The declarations have the defaults of the others."""
    chosen = {name: value for name, value in options.items() if value is not None and not name.startswith(_OFF)}
    for name in options:
        if options.get(_OFF + name) and chosen.setdefault(name, False) is not False:
            raise InputError(f"Give `{name}=` or `{name}=False`, not both.")
    return chosen


def _flag(option: Option) -> Decorator:
    flag, values = flag_for(option.name), option.values
    flag_with = partial(click.option, help=_help(option))
    if isinstance(values, Switch) and values.can_be_turned_off:
        return flag_with(f"{flag}/{off_flag_for(option.name)}", option.name, default=None)
    if isinstance(values, Switch):
        return flag_with(flag, option.name, is_flag=True, default=None)
    with_value = flag_with(
        flag,
        option.name,
        type=click.Choice(values.choices) if isinstance(values, OneOf) else values.flag_type,
        metavar=option.placeholder,
        required=option.is_required,
        multiple=values.flag_repeats,
        callback=parsed_as(values),
    )
    if not values.can_be_turned_off:
        return with_value
    off_help = f"Leave the {option.name} out."
    return _together(
        [with_value, flag_with(off_flag_for(option.name), _OFF + option.name, is_flag=True, help=off_help)]
    )


def _help(option: Option) -> str:
    text = with_flags(option.help)
    if isinstance(option.values, OneOf) and option.placeholder:
        text += f" It is one of: {', '.join(option.values.choices)}."
    if option.values.flag_repeats:
        text += " This flag may be repeated."
    if not (option.is_required or option.default in (None, "") or isinstance(option.values, Switch)):
        text += f"  [default: {option.default}]"
    return text


def parsed_as(values: Values) -> Callable[[click.Context, click.Parameter, Any], Any]:
    """A callback for click. A flag that was not given becomes None."""

    def parse(context: click.Context, parameter: click.Parameter, text: Any) -> Any:
        try:
            return None if text in (None, ()) else values.from_flag(text)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    return parse


def _together(decorators: Iterable[Decorator]) -> Decorator:
    last_first = list(decorators)[::-1]

    def decorate(command: Any) -> Any:
        for decorator in last_first:
            command = decorator(command)
        return command

    return decorate
