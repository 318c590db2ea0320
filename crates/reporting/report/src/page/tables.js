"use strict";

const MOST_PRINTED_ROWS = 100;
const collator = new Intl.Collator("en", { numeric: true });
const count = (number) => number.toLocaleString("en-US");

// Gives a column the text of a row's cell, and the number by which that cell sorts.
function prepare({ cells, names, ordered, decimals, suffix }) {
  if (!names) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    const format = new Intl.NumberFormat("en-US", digits);
    const text = (row) => (cells[row] === null ? "" : format.format(cells[row]) + suffix);
    return { cells, text, key: (row) => cells[row] };
  }
  const sorted = [...names.keys()];
  if (!ordered) sorted.sort((one, other) => collator.compare(names[one], names[other]));
  const ranks = new Array(names.length);
  sorted.forEach((name, rank) => (ranks[name] = names[name] === "" ? null : rank));
  return { cells, names, text: (row) => names[cells[row]], key: (row) => ranks[cells[row]] };
}

class Sheet {
  constructor(element) {
    this.find = (selector) => element.querySelector(selector);
    this.columns = JSON.parse(this.find("script").textContent).map(prepare);
    this.order = [...this.columns[0].cells.keys()];
    this.rows = this.order;
    this.first = 0;
  }

  get pageSize() {
    return Number(this.find("select")?.value ?? this.order.length);
  }

  // Empty cells come last either way, and ties keep their order.
  sort(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    this.find("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const { key } = this.columns[heading.cellIndex];
    this.order.sort((one, other) => {
      const [left, right] = [key(one), key(other)];
      return Number(left === null) - Number(right === null) || sign * (left - right);
    });
    this.filter();
  }

  // A row stays if each word is in one of its names.
  filter() {
    const words = (this.find("input")?.value ?? "").toLowerCase().split(/\s+/).filter(Boolean);
    const named = this.columns.filter((column) => column.names);
    const tests = words.map((word) => {
      const hits = named.map(({ names }) => names.map((name) => name.toLowerCase().includes(word)));
      return (row) => named.some(({ cells }, column) => hits[column][cells[row]]);
    });
    this.rows = this.order.filter((row) => tests.every((test) => test(row)));
    this.show(0);
  }

  show(first, size = this.pageSize) {
    this.first = Math.max(0, first);
    const page = this.rows.slice(this.first, this.first + size);
    const body = document.createElement("tbody");
    for (const row of page) {
      const line = body.insertRow();
      for (const column of this.columns) {
        const cell = line.insertCell();
        cell.textContent = column.text(row);
        if (column.names) cell.className = "text";
      }
    }
    this.find("tbody").replaceWith(body);
    if (!this.find(".controls")) return;
    const last = this.first + page.length;
    const range = `Rows ${count(this.first + 1)}–${count(last)} of ${count(this.rows.length)}`;
    this.find("output").textContent = page.length ? range : "No row matches";
    this.find(".back").disabled = this.first === 0;
    this.find(".next").disabled = last === this.rows.length;
  }
}

for (const element of document.querySelectorAll(".sheet")) {
  let opened;
  const sheet = () => (opened ??= new Sheet(element));
  element.addEventListener("input", () => sheet().filter());
  element.addEventListener("click", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest("th")) sheet().sort(target.closest("th"));
    if (target.matches(".back")) sheet().show(sheet().first - sheet().pageSize);
    if (target.matches(".next")) sheet().show(sheet().first + sheet().pageSize);
  });
  // Paper has no buttons, so a table that fits a page or two is printed whole.
  addEventListener("beforeprint", () => {
    const { first, rows } = sheet();
    if (rows.length > MOST_PRINTED_ROWS) return;
    sheet().show(0, rows.length);
    addEventListener("afterprint", () => sheet().show(first), { once: true });
  });
}
document.body.classList.add("scripted");
