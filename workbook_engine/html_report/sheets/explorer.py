"""What the page's script is given: the sheets to draw, and the steps of every cell's trace."""

from collections.abc import Mapping
from dataclasses import replace

from workbook_engine.audit.findings import Audit
from workbook_engine.audit.returned.cell_map import Spot
from workbook_engine.audit.trace.steps import describe, summarised, upstream
from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Area, address
from workbook_engine.html_report.sheets.excerpts import chosen_sheets, spot_of
from workbook_engine.html_report.sheets.grids import Grid, grid_of
from workbook_engine.html_report.shown_cells import Standing

_FIELDS = (
    "sheet", "cell", "name", "label", "holds", "formula", "withValues", "result",
    "unit", "source", "origin", "note",
)  # fmt: skip
_UNDRAWN_STEPS = 5_000  # a user's own formulas could lead on through any number of cells
_CUT = "Not followed further on this page. The trace command follows it."


class Explorer:
    """A step is a cell or a range. Steps name each other, and their texts, by number."""

    def __init__(self, cells: Standing, audit: Audit) -> None:
        self._cells = cells
        changed = {spot: "changed" for c in audit.changes if (spot := spot_of(cells, c))}
        self._findings: dict[Spot, list[str]] = {}
        for finding in audit.findings:
            each = (spot_of(cells, replace(finding, cell=cell)) for cell in finding.cells)
            for spot in filter(None, dict.fromkeys((spot_of(cells, finding), *each))):
                self._findings.setdefault(spot, []).append(f"{finding.message} {finding.effect}")
        self.marks: Mapping[Spot, str] = changed | dict.fromkeys(self._findings, "finding")
        self.grids = [grid_of(cells, name, self.marks) for name in chosen_sheets(cells, audit)]
        scenarios = [f.sheet.name for page, f in cells.opened.pages if page.case is not None]
        drawn_sheets = {grid.name for grid in self.grids}
        self.left_out = [name for name in scenarios if name not in drawn_sheets]
        self._areas = [Area.of(grid.name, at) for grid in self.grids for at in grid.tiles]
        self._steps = {area: number for number, area in enumerate(self._areas)}
        self._drawn = len(self._areas)
        self._texts = {"": 0}

    def step_at(self, spot: Spot | None) -> int | None:
        """The step that a link to a cell leads to, if the cell is drawn."""
        number = self._steps.get(Area.of(*spot)) if spot else None
        return number if number is not None and number < self._drawn else None

    def first_step_on(self, sheet: str) -> int | None:
        starts = (next(iter(grid.tiles), None) for grid in self.grids if grid.name == sheet)
        return next((self.step_at((sheet, start)) for start in starts if start), None)

    def data(self, first: int | None) -> dict[str, object]:
        sheets = [self._sheet(grid) for grid in self.grids]
        steps = [self._step(area) for area in self._areas]  # grows as precedents are met
        texts = list(self._texts)
        return {"fields": _FIELDS, "texts": texts, "steps": steps, "sheets": sheets, "first": first}

    def _sheet(self, grid: Grid) -> dict[str, object]:
        tiles = [
            [*at, self.step_at((grid.name, at)), self._text(text), self._text(look), room]
            for at, (text, look, room) in grid.tiles.items()
        ]
        return {
            "name": grid.name,
            "rows": grid.rows,
            "bands": grid.bands,
            "tiles": tiles,
            "leftOut": grid.left_out,
        }

    def _step(self, area: Area) -> list[object]:
        """The steps that it uses, the drawn cells of a range, then its texts."""
        cells, step = self._cells, describe(self._cells, area)
        spot = area.sheet, (area.top, area.left)
        is_cell = step.cell == address(spot[1])
        too_far = self._steps[area] > self._drawn + _UNDRAWN_STEPS
        cut = bool(step.formula) and (area.sheet in self.left_out or too_far)
        uses = [] if cut else [self._number(used) for used in upstream(cells, area)]
        members = [] if is_cell else [self.step_at(each) for each in cells.spots(area)]
        values = step.value if isinstance(step.value, tuple) else (step.value,)
        notes = [*(self._findings.get(spot, ()) if is_cell else ()), step.note, _CUT * cut]
        texts = (
            area.sheet,
            step.cell,
            step.name,
            step.label,
            (cells.formula(spot) or plain(values[0])) if is_cell else "",
            step.formula,
            step.with_values,
            summarised(values),
            step.unit,
            step.source,
            step.origin if step.name or step.formula else "",
            " ".join(filter(None, notes)),
        )
        return [uses, [each for each in members if each is not None], *map(self._text, texts)]

    def _number(self, area: Area) -> int:
        if area not in self._steps:
            self._steps[area] = len(self._areas)
            self._areas.append(area)
        return self._steps[area]

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))
