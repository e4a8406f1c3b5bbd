"""Printing the results of several scenarios: the totals, and the largest few."""

import math
import textwrap
from collections.abc import Sequence

from workbook_engine.cli.printing.figures import brief
from workbook_engine.cli.printing.terminal import say, say_table, say_wrapped
from workbook_engine.graph.nodes import Node
from workbook_engine.study.study import Study
from workbook_engine.study.totals import (
    Group,
    groups,
    kind_of_parts,
    overview_nodes,
    results_of,
    share_node,
    time_lines,
)

_ROWS = 16  # of the table, unless all are asked for
_LARGEST = 5
_LABEL_WIDTH = 46
_COLUMN_WIDTH = 11


def say_overview(study: Study, verbose: bool) -> None:
    found = groups(study)
    totals = [group for group in found if len(group.members) > 1]
    each = [Group(case.scenario.label, [index]) for index, case in enumerate(study.cases)]
    parts = [part for group in totals for part in group.parts]
    if len(found) == 1:
        _say_answer(study, found[0])
    if verbose or len(totals) + len(parts) + len(each) <= _ROWS:
        blocks = {"": [*totals, *parts, *each]}
    elif len(found) > _ROWS - 2 * _LARGEST:  # many years, or nothing that adds up
        blocks = {"": found} if len(found) <= _ROWS else {"": []} | _some_of(study, found)
    else:
        blocks = {"": found}
        for name, members in ((f"{kind_of_parts(study)}s", parts), ("scenarios", each)):
            blocks[f"The largest of {len(members):,} {name}"] = _largest(study, members, _LARGEST)
    nodes = overview_nodes(study.graph) if verbose else _main_nodes(study)
    rows = []
    for title, members in blocks.items():
        rows += [[f"{title}:", *[""] * len(nodes)]] * bool(title and members)
        rows += [_row(study, group, nodes, verbose) for group in members]
    say()
    say_table(["", *map(_heading, nodes)], rows)
    if len(found) == 1:
        _say_other_totals(study, found[0])
    if len(blocks) > 1:
        say("--verbose lists every scenario.")


def _some_of(study: Study, found: Sequence[Group]) -> dict[str, list[Group]]:
    """Years at even steps from the first to the last, where all is one series; else the largest."""
    if [len(line.points) for line in time_lines(study, found)] != [len(found)]:
        return {f"The largest of {len(found):,}": _largest(study, found, _ROWS)}
    step = math.ceil((len(found) - 1) / (_ROWS - 1))
    return {f"Some of the {len(found):,} years": [*found[:-1:step], found[-1]]}


def _say_answer(study: Study, total: Group) -> None:
    results, headline, share = results_of(study, total), study.headline, share_node(study.graph)
    amount = f"{brief(results[headline.name], headline)} {headline.unit}".strip()
    if share and share.name in results:
        amount += f" ({brief(results[share.name], share)}%)"
    say_wrapped(f"{headline.label} is {amount} {total.extent}.")


def _say_other_totals(study: Study, total: Group) -> None:
    results, headline = results_of(study, total), study.headline
    for node in (node for node in study.graph.nodes.values() if node.summary):
        if node is not headline and node.name in results:
            say_wrapped(f"{node.label}: {brief(results[node.name], node)} {node.unit}".rstrip())


def _main_nodes(study: Study) -> list[Node]:
    """The headline's row of the grid, or else the headline and the results after it."""
    graph, headline = study.graph, study.headline.name
    rows = [row for _, row in graph.summary.grid if headline in row]
    names = rows[0] if rows else dict.fromkeys([headline, *graph.results])
    first = [name for name in names if name != headline][:3]
    return [graph.nodes[name] for name in names if name == headline or name in first]


def _largest(study: Study, members: Sequence[Group], count: int) -> list[Group]:
    name = study.headline.name
    sizes = [sum(study.cases[index].number(name) for index in each.members) for each in members]
    ranked = sorted(zip(sizes, members, strict=True), key=lambda p: (p[0] != p[0], -p[0]))
    return [group for _, group in ranked[:count]]


def _heading(node: Node) -> str:
    width = _COLUMN_WIDTH + 2 * (len(textwrap.wrap(node.label, _COLUMN_WIDTH)) > 3)
    lines = textwrap.wrap(node.label, width, max_lines=3, placeholder="...")
    return "\n".join([*lines, node.unit])


def shortened(label: str) -> str:
    """The end is kept, since it holds the year and season."""
    return f"{label[: _LABEL_WIDTH - 18]}...{label[-15:]}" if label[_LABEL_WIDTH:] else label


def _row(study: Study, group: Group, nodes: Sequence[Node], whole: bool) -> list[str]:
    results, label = results_of(study, group), group.label if whole else shortened(group.label)
    return [label, *(brief(results[n.name], n) if n.name in results else "" for n in nodes)]
