"""The results that can say in words what they found."""

from typing import Any, ClassVar, Generic, TypeVar

from graphsumm_core.basics.options.commands import AttributeOptions, ListingOptions
from graphsumm_core.results.result import Columns, Result
from graphsumm_core.results.tables.directory import Directory

Findings = TypeVar("Findings")


class Described(Result, Generic[Findings]):
    SECTION: ClassVar[str]
    """The path of the template that shows its findings in a report, within the package."""
    OPENS_A_REPORT: ClassVar[bool] = False

    def describe(
        self, top: int = ListingOptions.top, *, attributes: Any = None, key: Columns = None, name: Columns = None
    ) -> Findings:
        """Name the main findings: the largest groups and structures, the roles that save most, or the oddest edges.

        Args:
            top: How many of each sort to list.
            attributes: A table with a row for each node, or a list of such tables, as for `export`.
            key: Its column of labels. By default, the first.
            name: Its column of names, by which nodes are shown.

        Returns:
            The findings, which print as text.
        """
        top = ListingOptions(top=top).top
        with self._with_directory(AttributeOptions(attributes=attributes, key=key, name=name)) as (result, directory):
            return result.findings(directory, top)

    def findings(self, directory: Directory, top: int | None) -> Findings:
        """The `top` ones of each sort. Without that number, as many as a report shows."""
        raise NotImplementedError
