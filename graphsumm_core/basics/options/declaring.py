"""How an option is declared: as a field of a frozen dataclass, with its values, its default and its help."""

from dataclasses import MISSING, dataclass, field, fields
from typing import Any, NamedTuple

from graphsumm_core.basics.options.values import Switch, Values, plain

REQUIRED: Any = MISSING


class Option(NamedTuple):
    name: str
    """The keyword and the pipeline key. `wording.flag_for` gives the flag."""
    default: Any
    values: Values
    help: str
    placeholder: str | None
    """What stands for the value in the command line's help, such as FILE."""

    @property
    def is_required(self) -> bool:
        return self.default is REQUIRED

    def check(self, value: Any) -> None:
        if value is not None or self.default is not None:
            self.values.check(f"`{self.name}=`", value)


def option(default: Any, values: Values, help: str, placeholder: str | None = None) -> Any:
    """Declare a field of a `OptionSet` class. A default of None also allows None as a value."""
    return field(default=default, metadata={"values": values, "help": help, "placeholder": placeholder})


@dataclass(frozen=True, kw_only=True)
class OptionSet:
    """A set of options, which is checked when it is made. A subclass adds the checks that span several options."""

    def __post_init__(self) -> None:
        for declared in self.options().values():
            # Values go into JSON, fingerprints and Spark's JVM, where numpy's scalars would fail.
            value = plain(getattr(self, declared.name))
            declared.check(value)
            if isinstance(declared.values, Switch):
                value = declared.default if value is None else bool(value)
            object.__setattr__(self, declared.name, value)

    @classmethod
    def options(cls) -> dict[str, Option]:
        """By name. A field that was not made by `option` is internal."""
        return {one.name: Option(one.name, one.default, **one.metadata) for one in fields(cls) if one.metadata}

    def changed_options(self) -> list[str]:
        """The names of the options that do not have their default."""
        changed = []
        for name, declared in self.options().items():
            value = getattr(self, name)
            is_default = value is None if declared.default is None else value == declared.default
            if not is_default:
                changed.append(name)
        return changed
