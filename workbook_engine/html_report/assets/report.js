"use strict";
// Draws the sheets and walks the steps that explorer.py worked out. Text is only ever set as text.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const steps = data.steps.map(([uses, members, ...texts], number) => ({
  number, uses, members, usedBy: [],
  ...Object.fromEntries(data.fields.map((field, i) => [field, data.texts[texts[i]]])),
}));
const cellsOf = (step) => (step.members.length ? step.members : [step.number]);
const cellsUsed = (step) => step.uses.flatMap((number) => cellsOf(steps[number]));
const drawn = new Set(data.sheets.flatMap((sheet) => sheet.tiles.map((tile) => tile[2])));
for (const step of steps.filter((each) => !each.members.length)) {
  for (const number of new Set(cellsUsed(step))) steps[number].usedBy.push(step.number);
}
let sheetShown = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

// The steps one move away, then two, and so on. Each appears once, where it lies nearest.
function levelsFrom(start, onward) {
  const seen = new Set([start.number]);
  const levels = [];
  for (let level = [start]; level.length; levels.push(level)) {
    level = level.flatMap(onward).filter((n) => !seen.has(n) && seen.add(n)).map((n) => steps[n]);
  }
  return levels.slice(0, -1);
}

// ---- The sheet

function tableOf(sheet, columns, rows) {
  const tiles = new Map(sheet.tiles.map(([row, column, ...tile]) => [`${row} ${column}`, tile]));
  const head = element("tr", "", element("th"));
  for (const [, letters, width] of columns) {
    head.appendChild(element("th", "", letters)).style.width = `${width}px`;
  }
  const body = element("tbody");
  for (const row of rows) {
    const line = body.appendChild(element("tr", "", element("th", "", String(row))));
    line.firstChild.scope = "row";
    for (const [column, letters] of columns) {
      const cell = line.insertCell();
      cell.dataset.cell = letters + row;
      const [step, text, look, room] = tiles.get(`${row} ${column}`) ?? [];
      if (step === undefined) continue;
      cell.dataset.step = step;
      cell.className = data.texts[look];
      const content = cell.appendChild(element("span", "", data.texts[text]));
      if (room) content.style.width = `${room - 10}px`;
    }
  }
  return element("table", "sheet", element("thead", "", head), body);
}

function showSheet(sheet) {
  sheetShown = sheet;
  const table = tableOf(sheet, sheet.bands.flat(), sheet.rows);
  table.setAttribute("role", "grid");
  table.setAttribute("aria-label", sheet.name);
  byId("grid").replaceChildren(table);
  byId("sheet-choice").selectedIndex = data.sheets.indexOf(sheet);
  byId("cells-left-out").textContent = sheet.leftOut
    ? `This sheet is large: ${sheet.leftOut} of its cells were checked but are not drawn.`
    : "";
}

function light(container, step) {
  const lights = new Map();
  for (const [kind, onward] of [["dependent", (each) => each.usedBy], ["precedent", cellsUsed]]) {
    (step ? levelsFrom(step, onward) : []).forEach((level, depth) => {
      for (const each of level) lights.set(each.number, depth ? [kind] : [kind, "direct"]);
    });
  }
  for (const cell of container.querySelectorAll("td[data-step]")) {
    cell.classList.remove("precedent", "dependent", "direct");
    cell.classList.add(...(lights.get(Number(cell.dataset.step)) ?? []));
  }
}

const chosenCell = () => byId("grid").querySelector("td[aria-selected]");

function choose(cell) {
  if (!cell) return;
  for (const name of ["tabindex", "aria-selected"]) chosenCell()?.removeAttribute(name);
  cell.tabIndex = 0;
  cell.setAttribute("aria-selected", "true");
  const step = steps[cell.dataset.step];
  light(byId("grid"), step);
  showTrace(step ?? { sheet: sheetShown.name, cell: cell.dataset.cell, result: "empty" });
}

function goTo(number) {
  const sheet = data.sheets.find((each) => each.name === steps[number].sheet);
  if (sheet !== sheetShown) showSheet(sheet);
  const grid = byId("grid");
  const cell = grid.querySelector(`td[data-step="${number}"]`);
  choose(cell);
  const fitsBesideLabels = cell.offsetLeft + cell.offsetWidth < grid.clientWidth;
  const left = fitsBesideLabels ? 0 : cell.offsetLeft - grid.clientWidth / 2;
  grid.scrollTo(left, cell.offsetTop - grid.clientHeight / 2);
  return cell;
}

function neighbour(cell, key) {
  const rows = cell.closest("tbody").rows;
  const [row, column] = [cell.parentElement.sectionRowIndex, cell.cellIndex];
  const last = cell.parentElement.cells.length - 1;
  const to = {
    ArrowUp: [row - 1, column], ArrowDown: [row + 1, column],
    ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1],
    PageUp: [row - 10, column], PageDown: [row + 10, column],
    Home: [row, 1], End: [row, last],
  }[key];
  const within = (index, low, high) => Math.min(Math.max(index, low), high);
  return to && rows[within(to[0], 0, rows.length - 1)].cells[within(to[1], 1, last)];
}

// ---- The trace

function placeOf(step) {
  const text = step.sheet === sheetShown.name ? step.cell : `${step.sheet}!${step.cell}`;
  const target = step.members && cellsOf(step).find((number) => drawn.has(number));
  if (target === undefined) return element("span", "place", text);
  const link = element("a", "place", text);
  link.href = "#sheets";
  link.dataset.step = target;
  return link;
}

function cardOf(step, isChosen) {
  const mark = step.origin && element("span", "mark", step.origin);
  if (mark) mark.dataset.origin = step.origin;
  const formulas = [...new Set([step.formula, step.withValues])].filter(Boolean);
  return element("div", "step",
    element("p", "step-head", placeOf(step), step.name && element("code", "", step.name),
      element("b", "", `${step.result} ${step.unit ?? ""}`.trim()), mark),
    step.label && element("p", "", step.label),
    step.note && element("p", "step-note", step.note),
    isChosen && step.holds && element("p", "formula", element("i", "", "holds "), step.holds),
    ...formulas.map((formula) => element("p", "formula", `= ${formula}`)),
    step.source && element("p", "small", `Source: ${step.source}`));
}

function showTrace(step) {
  byId("chosen").replaceChildren(cardOf(step, true));
  const branches = byId("branches");
  branches.replaceChildren();
  byId("trace").scrollTop = 0;
  if (!step.uses) return;
  const add = (heading, parts) => parts.length && branches.append(element("h3", "", heading), ...parts);
  const users = step.usedBy.map((number) => placeOf(steps[number]));
  add("Used directly by", users.length ? [element("p", "names", ...users)] : []);
  const levels = levelsFrom(step, (each) => each.uses);
  const cards = (some) => some.map((each) => cardOf(each, false));
  const deeper = levels.slice(1);
  add("Uses directly", cards(levels[0] ?? []));
  deeper.forEach((level, i) => add(`${i + 2} steps back`, cards(level.filter((s) => s.formula))));
  add("Further inputs and parameters", cards(deeper.flat().filter((each) => !each.formula)));
}

// ---- Events

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-step]");
  if (link) {
    event.preventDefault();
    goTo(link.dataset.step).focus({ preventScroll: true });
    byId("sheets").scrollIntoView();
  } else if (event.target.closest("#grid td")) {
    choose(event.target.closest("td"));
    chosenCell().focus({ preventScroll: true });
  }
});

byId("grid").addEventListener("keydown", (event) => {
  const cell = !event.altKey && event.target.matches("td") && neighbour(event.target, event.key);
  if (!cell) return;
  event.preventDefault();
  choose(cell);
  cell.focus({ preventScroll: true });
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
});

function openSheet(index) {
  showSheet(data.sheets[index]);
  byId("grid").scrollTo(0, 0);
  choose(byId("grid").querySelector("td"));
}
byId("sheet-choice").addEventListener("change", (event) => openSheet(event.target.selectedIndex));

for (const type of ["mouseover", "focusin"]) {
  byId("graph").addEventListener(type, (event) => {
    const name = event.target.closest("[data-node]")?.dataset.node;
    for (const edge of byId("graph").querySelectorAll("path")) {
      edge.classList.toggle("lit", [edge.dataset.source, edge.dataset.target].includes(name));
    }
  });
}

// On paper the sheet is cut into bands of columns, each without the rows that are empty there.
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.printed")) details.open = true;
  if (!sheetShown) return;
  const bands = sheetShown.bands.map((columns) => {
    const inside = sheetShown.tiles.filter(([, at]) => columns.some(([column]) => column === at));
    const table = tableOf(sheetShown, columns, [...new Set(inside.map(([row]) => row))]);
    table.createCaption().textContent = sheetShown.name;
    return table;
  });
  const printed = byId("printed-grid");
  printed.replaceChildren(...bands);
  light(printed, steps[chosenCell()?.dataset.step]);
  printed.querySelector(`[data-cell="${chosenCell()?.dataset.cell}"]`)?.setAttribute("aria-selected", "true");
});

if (data.first !== null) goTo(data.first);
else if (data.sheets.length) openSheet(0);
