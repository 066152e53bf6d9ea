"use strict";
// The finder: choose a value on each axis, and read the plan in sentences.
const MOST_OPTIONS = 500; // a longer axis is typed in
const articles = [...document.querySelectorAll("article")];
const [form, chapterChoice, answer, filterBox] =
  ["form", "#chapter", "#answer", "#filter"].map(name => document.querySelector(name));
const unpacked = new Map();
let article, finder, filtered = false;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

async function unpack(chapter) {
  const text = atob(chapter.querySelector("script").textContent);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

async function openChapter() {
  const chosen = articles[chapterChoice.selectedIndex];
  if (!unpacked.has(chosen)) unpacked.set(chosen, unpack(chosen));
  const data = await unpacked.get(chosen);
  if (chosen !== articles[chapterChoice.selectedIndex]) return;
  [article, finder] = [chosen, data];
  document.querySelector("#axes").replaceChildren(...finder.axes.map(control));
  update();
}

function control(axis) {
  const field = axis.values.length > MOST_OPTIONS
    ? make("input", {name: axis.name, inputMode: "decimal"})
    : make("select", {name: axis.name}, ...axis.values.map(value => new Option(value)), new Option("any", ""));
  field.value = axis.values[axis.start];
  return make("label", {}, axis.label, field);
}

const typed = axis => form.elements[axis.name].value.trim();
const NUMBER = /^(\d+|[1-9]\d{0,2}(,\d{3})+|(?=\.\d))(\.\d*)?(e[-+]?\d+)? ?%?$/i;
const amount = text => NUMBER.test(text) ? Number(text.replace(/[,%]/g, "")) : NaN;

// On an axis of percentages, 0.95 is 95% unless the axis reaches down to 0.95%.
function asked(axis) {
  const value = amount(typed(axis));
  const isShare = axis.share && value < 1 && !typed(axis).endsWith("%") && axis.values.every(each => amount(each) > value);
  return isShare ? Number((100 * value).toPrecision(14)) : value;
}

function placeOn(axis) {
  const exact = axis.values.indexOf(typed(axis));
  const wanted = asked(axis);
  return exact >= 0 ? exact : axis.values.findIndex(value => amount(value) === wanted);
}

function whatIsLacking(axis) {
  if (!typed(axis)) return `${axis.label}: choose one value to get a plan.`;
  const wanted = asked(axis), rising = [...axis.values].sort((a, b) => amount(a) - amount(b));
  if (Number.isNaN(wanted)) return `${axis.label}: type a number, such as ${axis.values[axis.start]}.`;
  // The nearer neighbour may be the weaker requirement, so neither is put forward.
  const next = rising.findIndex(value => amount(value) > wanted);
  return `${axis.label}: ${typed(axis)} is not in this handbook. ` + (next > 0
    ? `It lies between ${rising[next - 1]} and ${rising[next]}.` : `Its values run from ${rising[0]} to ${rising.at(-1)}.`);
}

function update() {
  const places = finder.axes.map(placeOn), lacking = finder.axes[places.indexOf(-1)];
  const entry = finder.answers[places.join()];
  for (const cell of document.querySelectorAll(".found")) cell.classList.remove("found");
  if (filterBox.checked || filtered) filter(places);
  answer.replaceChildren(...entry ? described(...entry)
    : [make("p", {className: "lead"}, lacking ? whatIsLacking(lacking) : finder.unlisted)]);
}

function described(caution, sentences, table, row, column, bench) {
  const sections = article.querySelectorAll(".table"), cells = cellsAt(sections[table], row, column);
  for (const cell of cells) cell.classList.add("found");
  const link = make("a", {href: `#${sections[table].id}`}, `See it in ${sections[table].id.replace("table-", "Table ")}.`);
  link.addEventListener("click", event => {
    event.preventDefault();
    sections[table].style.contentVisibility = "visible";
    const panel = cells[0].closest(".panel");
    if (panel.scrollWidth > panel.clientWidth) pinLabels({target: panel});
    cells[0].scrollIntoView({block: "center", inline: "start"});
  });
  const parts = sentences.split("\n").filter(Boolean).map((line, at) =>
    make("p", {className: at === 0 || line.startsWith(" ") ? "lead" : ""}, line));
  if (caution) parts.unshift(make("p", {className: "caution"}, caution));
  parts.push(make("p", {className: "quiet"}, `${finder.conditions} `, link));
  if (bench !== null) parts.push(...[...sections[bench].querySelectorAll("h3, .panels")].map(each => each.cloneNode(true)));
  return parts;
}

function cellsAt(section, row, column) {
  const table = [...section.querySelectorAll("table")]
    .findLast(each => each.dataset.row <= row && each.dataset.column <= column);
  const fields = Number(table.dataset.fields), first = (column - table.dataset.column) * fields;
  return [...table.tBodies[0].rows[row - table.dataset.row].querySelectorAll("td")].slice(first, first + fields);
}

// Filtering hides whatever does not match the chosen values. Printing keeps it so.
function filter(places) {
  filtered = filterBox.checked;
  document.body.classList.toggle("filtered", filtered);
  const wanted = Object.fromEntries(finder.axes.map((axis, at) => [axis.name, filtered && axis.values[places[at]]]));
  const matcher = names => labels => names.every((name, at) => !wanted[name] || wanted[name] === labels[at]);
  const {rows, columns, pages} = finder.roles;
  for (const each of articles) each.hidden = filtered && each !== article;
  for (const section of document.querySelectorAll("article .table")) {
    const page = JSON.parse(section.dataset.page), own = filtered && article.contains(section);
    const isBench = page.length > pages.length;
    section.hidden = own && !matcher(isBench ? [...pages, ...rows, ...columns] : pages)(page);
    const narrow = own && !isBench && !section.hidden;
    if (!narrow && !section.dataset.narrowed) continue;
    section.dataset.narrowed = narrow ? "yes" : "";
    for (const table of section.querySelectorAll("table")) {
      const some = [filterRows(table, matcher(narrow ? rows : [])), filterColumns(table, matcher(narrow ? columns : []))];
      table.parentElement.hidden = some.includes(false);
    }
    section.hidden ||= !section.querySelector(".panel:not([hidden])");
  }
}

function filterRows(table, matches) {
  let above = null;
  for (const row of table.tBodies[0].rows) {
    const headings = [...row.querySelectorAll("th")];
    const labels = headings.map(heading => heading.textContent.replace(/[\u2007\u2008\u2060\n]/g, ""));
    row.hidden = !matches(labels);
    if (row.hidden) continue;
    const change = above ? labels.findIndex((label, level) => label !== above[level]) : 0;
    headings.forEach((heading, level) => heading.classList.toggle("same", level < change));
    above = labels;
  }
  return above !== null;
}

function filterColumns(table, matches) {
  const shown = JSON.parse(table.dataset.columns).map(matches), fields = Number(table.dataset.fields);
  for (const row of table.rows) {
    row.querySelectorAll("td, .field").forEach((cell, at) => { cell.hidden = !shown[Math.floor(at / fields)]; });
    const left = [...shown];
    for (const heading of row.querySelectorAll("[data-span]")) {
      const under = left.splice(0, Number(heading.dataset.span)).filter(Boolean).length;
      heading.hidden = !under;
      heading.colSpan = Math.max(under, 1) * fields;
    }
  }
  return shown.includes(true);
}

// A table that is wider than the window scrolls sideways under its row labels, if they leave room.
function pinLabels({target: panel}) {
  if (!panel.classList?.contains("panel")) return;
  let left = 0;
  panel.querySelectorAll(".stub").forEach((stub, at) => {
    panel.style.setProperty(`--left-${at}`, `${left}px`);
    left += stub.getBoundingClientRect().width;
  });
  panel.style.setProperty("--left", `${left}px`);
  panel.classList.toggle("pinned", left < 0.65 * panel.clientWidth);
}

document.addEventListener("scroll", pinLabels, true);
form.addEventListener("submit", event => event.preventDefault());
form.addEventListener("input", event => event.target === chapterChoice ? openChapter() : update());
filterBox.addEventListener("input", () => finder && update());
document.querySelector("#print").addEventListener("click", () => window.print());
openChapter();
