"""The templates that users copy: as they are, or as a workbook to fill in."""

from pathlib import Path

from workbook_engine.errors import InputError, suggestion
from workbook_engine.output import replacing, require_not_input
from workbook_engine.resources import TEMPLATES

_HOURLY = "permeation-2004.csv"
# By name: the file, and what it is.
CATALOGUE = {
    "permeation-2004": (_HOURLY, "Plain hourly table, filled with the memo's South Coast input"),
    "permeation-2004-table2": (_HOURLY, "The same table"),
    "permeation-2006": (_HOURLY, "The same table"),
    "regime-weighting": ("regime-weighting.csv", "Illustrative rates and sizes of three groups"),
    "inventory-change": ("inventory-change.csv", "The regime memo's ROG for 2002 and 2015"),
    "rvp-benzene": ("rvp-benzene.csv", "Five illustrative fuels"),
    "speciation-1999": ("speciation-1999.csv", "South Coast's evaporative ROG on four fuels, 2003"),
    "profile-1999": ("profile-1999.csv", "A measured MTBE gasoline, with illustrative classes"),
    "south-coast-2004": ("south-coast-2004.txt", "The input of the memo's Table 1, in its layout"),
    "sacramento-2004": ("sacramento-2004.txt", "The input of the memo's Table 2, in its layout"),
    "parameters": ("parameters.toml", "Parameter file, for --params"),
    "temperatures": ("temperatures.csv", "Hourly temperatures, for --temperatures"),
    "activity": ("activity.csv", "Activity shape, for --table activity=FILE"),
    "fleet": ("fleet.csv", "Illustrative fleet of permeation-2006, for --table fleet=FILE"),
}


def template_path(name: str) -> Path:
    files = {file: file for file, _ in CATALOGUE.values()}
    files |= {known: file for known, (file, _) in CATALOGUE.items()}
    if name not in files:
        raise InputError(
            f"There is no template {name}.{suggestion(name, CATALOGUE)} "
            "Run workbook-engine template for the list."
        )
    return TEMPLATES / files[name]


def copy_template(name: str, output: Path) -> None:
    source = template_path(name)
    require_not_input(output, [source])
    data = _as_workbook(name, source) if output.suffix.lower() == ".xlsx" else source.read_bytes()
    with replacing(output) as draft:
        # A template is there to be filled in, so a file of this name may be someone's work.
        if output.is_file() and output.read_bytes() not in (data, b""):
            raise InputError(f"{output}: this file exists. Remove it, or choose another name.")
        draft.write_bytes(data)


def _as_workbook(name: str, source: Path) -> bytes:
    from workbook_engine.excel.input_form import input_form
    from workbook_engine.excel.writing import to_xlsx
    from workbook_engine.models import DEFAULT_MODEL, MODEL_NAMES, built_in
    from workbook_engine.models.data import read_columns

    if source.suffix != ".csv":
        raise InputError(f"The template {name} is no table. Copy it to a {source.suffix} file.")
    if name in MODEL_NAMES:
        graph, use = (
            built_in(name).graph(),
            f"workbook-engine build THIS.xlsx --model {name} -o OUT.xlsx",
        )
    else:
        owner = built_in("permeation-2006" if name == "fleet" else DEFAULT_MODEL)
        graph, use = owner.graph("daily"), CATALOGUE.get(name, ("", ""))[1]
    columns = read_columns(source)
    nodes = [node for node in graph.given if node.table]
    matching = {
        heading: max(
            (node for node in nodes if heading in node.headings),
            key=lambda node: (node.table == name, node.role == "input"),
            default=None,
        )
        for heading in columns
    }
    return to_xlsx(input_form(graph.title, columns, matching, use))
