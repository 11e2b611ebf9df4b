// The motif table: searching, sorting, flipping logos, and folding away all but the first rows.

const FIRST_ROWS = 5;
const COMPLEMENTS = Object.fromEntries([..."ACGTRYKMBVDH"].map((base, index) => [base, "TGCAYRMKVBHD"[index]]));

const table = document.getElementById("motifs");
const body = table.tBodies[0];
const unfold = document.getElementById("all-motifs");
const search = document.getElementById("find-motif");
const collator = new Intl.Collator("en", { numeric: true });

const otherStrand = (letters) => [...letters].map((base) => COMPLEMENTS[base] ?? base).reverse().join("");

/** What a search looks in: the names, the class, and the consensus on both strands. */
function wordsOf(row) {
  const parts = [...row.querySelectorAll("label, label ~ small, code, .family, .match, .class")];
  return [...parts.map((part) => part.textContent), otherStrand(row.querySelector("code").textContent)];
}
const words = new Map([...body.rows].map((row) => [row, wordsOf(row).join(" ").toLowerCase()]));

// There is room for every discovered motif.
let shown = Math.max(FIRST_ROWS, body.querySelectorAll(".significant, .weak").length);

/** Show the rows that the search finds, or else the first rows and any that are ticked. */
function fold() {
  const [rows, sought] = [[...body.rows], search.value.trim().toLowerCase()];
  for (const [index, row] of rows.entries()) {
    row.hidden = sought ? !words.get(row).includes(sought) : index >= shown && !row.querySelector(":checked");
  }
  const found = rows.filter((row) => !row.hidden).length;
  unfold.hidden = Boolean(sought) || found === rows.length;
  search.nextElementSibling.textContent = sought && `${found} of ${rows.length.toLocaleString("en")} motifs`;
}

/** Mirror a stack of logos, with each letter's complement in its place. A logo has 20 units for each position. */
function flip(button) {
  const stack = button.nextElementSibling;
  const span = Number(stack.style.getPropertyValue("--span"));
  for (const logo of stack.querySelectorAll(".logo")) {
    const box = logo.viewBox.baseVal;
    const [indent, end] = [(-5 - box.x) / 20, (box.width - 5) / 20];
    for (const letter of logo.querySelectorAll("use")) {
      const { matrix } = letter.transform.baseVal.getItem(0);
      matrix.e = 20 * (end - indent - 1) - matrix.e;
      letter.href.baseVal = letter.href.baseVal.replace(/.$/, otherStrand);
      logo.prepend(letter);
    }
    logo.setAttribute("viewBox", `${-5 - 20 * (span - end)} ${box.y} ${20 * (span - indent) + 5} ${box.height}`);
    logo.style.setProperty("--width", span - indent);
    logo.ariaLabel = otherStrand(logo.ariaLabel);
  }
  const consensus = stack.querySelector("code");
  consensus.textContent = otherStrand(consensus.textContent);
  button.ariaPressed = button.ariaPressed === "false";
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
  if (target.matches(".flip")) flip(target);
});

unfold.addEventListener("click", () => {
  const next = body.querySelector("tr[hidden]");
  shown = Infinity;
  fold();
  next.querySelector("input:enabled, button").focus(); // The button is gone, and the keyboard carries on from here.
});

search.parentElement.hidden = body.rows.length <= 2 * FIRST_ROWS;
search.addEventListener("input", fold);
addEventListener("pageshow", fold); // By then the first motifs have been ticked.
fold();
table.classList.add("folded");
