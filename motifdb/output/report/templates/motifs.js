// The motif table: sorting, flipping logos, and folding away all but the first rows.

const FIRST_ROWS = 5;

const table = document.getElementById("motifs");
const body = table.tBodies[0];
const unfold = document.getElementById("all-motifs");
const collator = new Intl.Collator("en", { numeric: true });

// There is room for every discovered motif.
let shown = Math.max(FIRST_ROWS, body.querySelectorAll(".significant, .weak").length);

function fold() {
  [...body.rows].forEach((row, index) => (row.hidden = index >= shown));
  unfold.hidden = shown >= body.rows.length;
}

/** Sort by a column, or reverse it if it is sorted already. Empty cells go last either way. */
function sortBy(heading) {
  const opposite = { ascending: "descending", descending: "ascending" };
  const order = opposite[heading.getAttribute("aria-sort")] ?? heading.dataset.order;
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", order);

  const sign = order === "ascending" ? 1 : -1;
  const keyed = [...body.rows].map((row) => {
    const { number, text } = row.cells[heading.cellIndex].dataset;
    return { row, number, text, empty: (number ?? text) === undefined };
  });
  const compare = (a, b) => (a.number ? a.number - b.number : collator.compare(a.text, b.text));
  keyed.sort((a, b) => (a.empty || b.empty ? a.empty - b.empty : sign * compare(a, b)));
  body.append(...keyed.map(({ row }) => row));
  fold();
}

table.addEventListener("click", ({ target }) => {
  const heading = target.closest("th[data-order]");
  if (heading) sortBy(heading);
  if (target.matches(".flip")) target.setAttribute("aria-pressed", target.getAttribute("aria-pressed") === "false");
});

unfold.addEventListener("click", () => {
  shown = Infinity;
  fold();
});

fold();
