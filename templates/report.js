// Sorting and searching. The report reads fully without them, so their controls are made here.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

function sortKey(cell) {
  const order = cell.dataset.order;
  return order === undefined ? cell.firstChild.textContent : Number(order);
}

function compare(a, b) {
  return typeof a === "number" ? a - b : collator.compare(a, b);
}

function searchText(row) {
  const texts = document.createTreeWalker(row, NodeFilter.SHOW_TEXT);
  let text = "";
  while (texts.nextNode()) text += ` ${texts.currentNode.data}`;
  return text.toLowerCase();
}

class Listing {
  constructor(card) {
    this.table = card.querySelector("table");
    this.rows = Array.from(this.table.tBodies[0].rows, (row) => ({ row }));
    this.words = [];
    if (this.rows.length < 2) return;
    for (const header of this.table.tHead.rows[0].cells) this.addSorting(header);
    this.addSearch(card);
  }

  addSorting(header) {
    const button = element("button", { type: "button", textContent: header.textContent });
    button.addEventListener("click", () => this.sortBy(header));
    header.replaceChildren(button);
  }

  addSearch(card) {
    const label = `Search ${this.table.getAttribute("aria-label").toLowerCase()}`;
    const input = element("input", { type: "search", placeholder: label });
    input.setAttribute("aria-label", label);
    input.addEventListener("input", () => {
      this.words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
      this.show();
    });
    this.count = element("output");
    const search = element("div", { className: "search" });
    search.append(input, this.count);
    card.querySelector(".scroll").before(search);
  }

  sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    for (const each of this.rows) each.key = sortKey(each.row.cells[header.cellIndex]);
    this.rows.sort((a, b) => sign * compare(a.key, b.key));
    this.show();
  }

  // Rows that do not match leave the table, so that its fold shows the first that do.
  show() {
    const matches = (each) =>
      this.words.every((word) => (each.text ??= searchText(each.row)).includes(word));
    const shown = this.rows.filter(matches).map((each) => each.row);
    const body = this.table.tBodies[0];
    body.replaceChildren();
    body.append(...shown);
    const [some, all] = [shown, this.rows].map((rows) => rows.length.toLocaleString("en"));
    this.count.value = this.words.length ? `${some} of ${all} match` : "";
  }
}

for (const card of document.querySelectorAll(".listing")) new Listing(card);
