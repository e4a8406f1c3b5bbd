"""Whether a workbook's recorded model is the one that this program, or the user, now has."""

from collections.abc import Callable, Iterator

from workbook_engine.audit.findings import Finding
from workbook_engine.errors import InputError
from workbook_engine.excel.sheet_names import ABOUT
from workbook_engine.graph.model import Model
from workbook_engine.graph.serial import differing_nodes, fingerprint
from workbook_engine.study import Study

# Given the name that a workbook records, the model to hold it against, if there is one.
ModelFinder = Callable[[str], Model | None]

_NAMES_SHOWN = 8


def definition_findings(built: Study, model: Model) -> Iterator[Finding]:
    for form in built.forms:
        recorded = form.graph
        try:
            current = model.graph(*recorded.options)
        except InputError:
            current = model.graph()
        if names := differing_nodes(recorded, current):
            more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
            origin = f"an older or other definition of {model.name}"
            origin = origin if recorded.name == model.name else f"{recorded.name}, not {model.name}"
            message = (
                f"The workbook was built from {origin}. They differ in "
                f"{', '.join(names[:_NAMES_SHOWN])}{more}. Its cells were checked against the "
                "definition that it records."
            )
            yield Finding(
                ABOUT, "", "other-model-definition", message, names[0],
                fingerprint(current), fingerprint(recorded),
                "Build again and diff the two workbooks to measure it.",
            )  # fmt: skip
            return
