// The sequences with their tracks, and the histogram of positions. Only one page of sequences is in the document.

const PAGE = 50;
const BINS = 40;

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const signed = (number) => count(number).replace("-", "−");
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = (share) => `${100 * share}%`;

const { sequences, tracks, ticked, whole, palette, knownColour } = JSON.parse(byId("data").textContent);
const controls = byId("controls").elements;
const longest = sequences.reduce((most, { length }) => Math.max(most, length), 1);
const motifs = readMotifs();
const sites = readSites();

let page = 0;
let listed = [];
const opened = new Set();

function element(tag, properties = {}, style = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

// Reading the page

function readMotifs() {
  const found = [...document.querySelectorAll("tr[data-motif]")].map((row) => ({
    id: Number(row.dataset.motif),
    name: row.cells[0].dataset.text,
    accession: row.querySelector("label + small").textContent,
    box: row.querySelector("input"),
    remark: row.matches(".weak") ? " (not significant)" : "",
    colour: null,
    best: 0,
  }));
  const names = found.map(({ name }) => name);
  for (const motif of found) {
    if (names.indexOf(motif.name) !== names.lastIndexOf(motif.name)) motif.name += ` ${motif.accession}`;
  }
  return new Map(found.map((motif) => [motif.id, motif]));
}

function readSites() {
  return tracks.flatMap(({ marks }, track) =>
    marks.map(([row, start, width, strand, id, factor, letters, score, pvalue]) => {
      const motif = motifs.get(id);
      if (motif) motif.best = Math.max(motif.best, score);
      return { track, sequence: sequences[row], start, width, strand, motif, factor, letters, score, pvalue };
    }),
  );
}

// Choosing what to draw

/** A ticked motif takes the colour that is least in use, and keeps it until it is unticked. */
function recolour(motif, former) {
  const uses = palette.map((colour) => [...motifs.values()].filter((other) => other.colour === colour).length);
  motif.colour = motif.box.checked ? (former ?? palette[uses.indexOf(Math.min(...uses))]) : null;
  motif.box.style.accentColor = motif.colour ?? "";
}

function passes({ motif, factor, score }, least, chosenFactor) {
  if (!motif) return !chosenFactor || factor === chosenFactor;
  return motif.colour && (score === null || score >= least);
}

const label = (sequence) => sequence.symbol ?? sequence.name;
const collator = new Intl.Collator("en", { numeric: true });
const alphabetical = [...sequences].sort((a, b) => collator.compare(label(a), label(b)));
const ORDERS = {
  name: () => 0,
  sites: (a, b) => b.ofMotifs - a.ofMotifs || b.sites.length - a.sites.length,
  score: (a, b) => b.best - a.best || b.ofMotifs - a.ofMotifs,
};

/** Give each sequence its sites that pass the filters, and return the sequences to list, in order. */
function select() {
  const [least, factor] = [controls.score.valueAsNumber, controls.factor.value];
  for (const sequence of sequences) Object.assign(sequence, { sites: [], ofMotifs: 0, best: -Number.MAX_VALUE });
  for (const site of sites) {
    if (!passes(site, least, factor)) continue;
    site.sequence.sites.push(site);
    if (site.motif) site.sequence.ofMotifs += 1;
    site.sequence.best = Math.max(site.sequence.best, site.score ?? -Infinity);
  }
  const sought = controls.find.value.trim().toLowerCase();
  return alphabetical
    .filter(({ name, symbol }) => `${name} ${symbol ?? ""}`.toLowerCase().includes(sought))
    .filter((sequence) => sequence.sites.length || !controls.occupied.checked)
    .sort(ORDERS[controls.order.value]);
}

// Positions

/** The bases that lie before the anchor, in a sequence of this length. */
const beforeAnchor = (length) => Math.floor(length * controls.anchor.value);
const position = (site) => site.start - beforeAnchor(site.sequence.length);
/** How far across the figure a position is, from 0 to 1. */
const across = (at) => (at + beforeAnchor(longest)) / longest;
const anchorName = () => controls.anchor.selectedOptions[0].text;

// Drawing

const colourOf = (site) => site.motif?.colour ?? knownColour;

const nameOf = (site) => site.motif?.name ?? site.factor ?? "Known site";

/** A stretch of a sequence on the genome, counted from 0 and without its stop, as in BED. */
function place({ place: [chrom, first, strand], length }, start, width) {
  const from = first + (strand === "-" ? length - start - width : start);
  return `${chrom}:${from}-${from + width}`;
}

/** The columns of a sequence's list of sites. One that is empty throughout is left out. */
const facts = () => [
  ["Motif", (site) => element("span", {}, {}, element("i", {}, { background: colourOf(site) }), nameOf(site))],
  ["Run", (site) => (tracks.length > 1 ? tracks[site.track].name : null)],
  ["Letters", (site) => site.letters && element("code", {}, {}, site.letters)],
  [`Start, from the ${anchorName()}`, (site) => signed(position(site))],
  ["Strand", (site) => site.strand.replace("-", "−")],
  ["Score", (site) => (site.score === null ? null : `${signed(site.score)} bits`)],
  ["p-value", (site) => site.pvalue?.toExponential()],
  ["Place (0-based)", (site) => site.sequence.place && place(site.sequence, site.start, site.width)],
];

function drawList(sequence, chosen) {
  const own = [...sequence.sites].sort((a, b) => a.start - b.start);
  const columns = facts().filter(([, of]) => own.some(of));
  const lines = own.map((site) => {
    const cells = columns.map(([heading, of]) => {
      const cell = element("td", {}, {}, of(site) ?? "");
      cell.dataset.label = heading;
      return cell;
    });
    return element("tr", { className: site === chosen ? "chosen" : "" }, {}, ...cells);
  });
  const headings = element("tr", {}, {}, ...columns.map(([heading]) => element("th", {}, {}, heading)));
  const strand = sequence.place?.[2] === "-" ? ", read on the minus strand" : "";
  const where = sequence.place ? ` at ${place(sequence, 0, sequence.length)}${strand}` : "";
  return element("div", { className: "list" }, {},
    element("p", {}, {}, `${plural(sequence.length, "base")}${where}${own.length ? "" : ", with nothing that is ticked"}.`),
    own.length ? element("table", {}, {}, element("thead", {}, {}, headings), element("tbody", {}, {}, ...lines)) : "",
  );
}

function drawSite(site) {
  const strength = site.motif?.best && site.score !== null ? Math.max(site.score / site.motif.best, 0) : 0.6;
  const side = { "+": "above", "-": "below" }[site.strand] ?? "astride";
  return element("i", { className: `site ${side}`, site }, {
    left: percent(across(position(site))),
    width: percent(site.width / longest),
    height: percent(0.15 + 0.35 * strength),
    background: colourOf(site),
  });
}

function drawLane(sequence, track) {
  const own = sequence.sites.filter((site) => site.track === track).sort((a, b) => b.score - a.score); // The short go in front.
  const line = element("hr", {}, {
    left: percent(across(-beforeAnchor(sequence.length))),
    width: percent(sequence.length / longest),
  });
  return element("div", { className: "lane" }, {},
    element("span", {}, {}, tracks.length > 1 ? tracks[track].name : ""),
    element("div", {}, {}, line, ...own.map(drawSite)),
  );
}

/** A sequence opens on the list of its sites. A click on a site leaves it open, and picks that site out. */
function drawSequence(sequence) {
  const name = element("div", { className: "name" }, {}, element("b", {}, {}, label(sequence)));
  if (label(sequence) !== sequence.name) name.append(" ", element("span", {}, {}, sequence.name));
  const row = element("summary", { className: "row" }, {}, name, ...tracks.map((_, track) => drawLane(sequence, track)));
  const details = element("details", {}, {}, row);
  const show = (open, chosen) => {
    opened[open ? "add" : "delete"](sequence);
    details.open = open;
    details.querySelector(".list")?.remove();
    for (const mark of row.querySelectorAll(".site")) mark.classList.toggle("chosen", mark.site === chosen);
    if (open) details.append(drawList(sequence, chosen));
  };
  row.addEventListener("click", (event) => {
    event.preventDefault();
    show(Boolean(event.target.site) || !details.open, event.target.site);
    details.querySelector("tr.chosen")?.scrollIntoView({ block: "nearest" });
  });
  if (opened.has(sequence)) show(true);
  return details;
}

/** What the listed sequences hold, such as "20 sites in 7". */
function tally({ name, noun }, track) {
  const counts = listed.map((sequence) => sequence.sites.filter((site) => site.track === track).length).filter(Boolean);
  const total = counts.reduce((sum, each) => sum + each, 0);
  return `${plural(total, noun)}${tracks.length > 1 ? ` of ${name}` : ""} in ${count(counts.length)} of them`;
}

function drawPage() {
  const first = page * PAGE;
  const shown = listed.slice(first, first + PAGE);
  byId("sequences").replaceChildren(...shown.map(drawSequence));
  byId("pages").hidden = listed.length <= PAGE;
  byId("previous").disabled = !page;
  byId("next").disabled = first + PAGE >= listed.length;
  const range = `${count(first + 1)} to ${count(first + shown.length)} of ${count(listed.length)}${whole ? "" : " drawn"}`;
  byId("status").textContent = listed.length
    ? `Sequences ${range}. In all there are ${tracks.map(tally).join(", and ")}.`
    : `No sequence ${whole ? "" : "that is drawn "}passes the filters.`;
}

function drawAxis() {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(longest / 5)));
  const step = power * [1, 2, 5, 10].find((times) => longest / (power * times) <= 5);
  const ticks = [];
  for (let at = Math.ceil(-beforeAnchor(longest) / step) * step; across(at) <= 1; at += step) {
    const className = { 0: "first", 1: "last" }[across(at)] ?? "";
    ticks.push(element("span", { className }, { left: percent(across(at)) }, at ? signed(at) : anchorName()));
  }
  byId("axis").replaceChildren(...ticks);
}

/** The motifs' sites in all the listed sequences, stacked. One that several runs found counts once. */
function drawHistogram() {
  const width = Math.ceil(longest / BINS); // In whole bases, or some bars would span more than others.
  const bins = Array.from({ length: Math.ceil(longest / width) }, () => ({ total: 0, colours: new Map() }));
  for (const sequence of listed) {
    const seen = new Set();
    for (const site of sequence.sites) {
      const key = `${site.motif?.id ?? site.factor} ${site.start} ${site.width} ${site.strand}`;
      if ((motifs.size && !site.motif) || seen.has(key)) continue;
      seen.add(key);
      const middle = position(site) + beforeAnchor(longest) + site.width / 2;
      const bin = bins[Math.min(Math.floor(middle / width), bins.length - 1)];
      bin.total += 1;
      bin.colours.set(colourOf(site), (bin.colours.get(colourOf(site)) ?? 0) + 1);
    }
  }
  const peak = Math.max(...bins.map(({ total }) => total));
  const bars = bins.map(({ colours }, bin) => {
    const parts = [...colours].sort().map(([background, n]) => element("i", {}, { background, height: percent(n / peak) }));
    return element("div", {}, { flexGrow: Math.min(width, longest - bin * width) }, ...parts);
  });
  byId("histogram").replaceChildren(...bars);
  byId("peak").textContent = `${whole ? "Marks" : "Drawn marks"} per ${plural(width, "base")}\n(tallest bar: ${count(peak)})`;
}

function drawLegend() {
  const keys = [...motifs.values()].filter(({ colour }) => colour);
  if (sites.some((site) => !site.motif)) keys.push({ name: "known sites", colour: knownColour });
  const key = ({ name, remark, colour }) => element("span", {}, {}, element("i", {}, { background: colour }), name, remark ?? "");
  byId("legend").replaceChildren(...keys.map(key));
}

function draw() {
  [page, listed] = [0, select()];
  controls.bits.value = `${signed(controls.score.valueAsNumber)} bits`;
  drawLegend();
  drawHistogram();
  drawAxis();
  drawPage();
}

// Starting

/** The slider spans the scores of the ticked motifs. If it was letting every site through, it still does. */
function offerScores() {
  const scores = sites.filter(({ motif, score }) => motif?.colour && score !== null).map(({ score }) => score);
  const untouched = !controls.score.min || controls.score.value === controls.score.min;
  const min = Math.floor(scores.reduce((a, b) => Math.min(a, b), scores[0] ?? 0));
  const max = Math.ceil(scores.reduce((a, b) => Math.max(a, b), min));
  Object.assign(controls.score, { min, max, value: untouched ? min : controls.score.value });
  controls.score.parentElement.hidden = !scores.length;
}

function offerFactors() {
  const factors = [...new Set(sites.map(({ factor }) => factor))].filter(Boolean).sort(collator.compare);
  controls.factor.append(...factors.map((factor) => new Option(`of ${factor}`, factor)));
  controls.factor.parentElement.hidden = factors.length < 2;
}

/** A checksum of what is drawn. */
const made = [...byId("data").textContent].reduce((sum, letter) => (31 * sum + letter.codePointAt(0)) | 0, 0);

/** The choices are kept with the page's entry in the browser's history, so that Back comes back to them. */
function remember() {
  const fields = [...controls].filter((field) => field.name !== "bits");
  history.replaceState({
    ticked: [...motifs.values()].filter(({ colour }) => colour).map(({ id, colour }) => [id, colour]),
    values: fields.map((field) => [field.name, field.value, field.checked]),
    made,
  }, "");
}

/** Take up the remembered choices, unless the file has since been written anew. */
function start() {
  const state = history.state?.made === made ? history.state : null;
  for (const [id, colour] of state?.ticked ?? ticked.map((id) => [id])) {
    motifs.get(id).box.checked = true;
    recolour(motifs.get(id), colour);
  }
  offerScores();
  offerFactors();
  for (const [name, value, checked] of state?.values ?? []) Object.assign(controls[name], { value, checked });
  draw();
}

for (const motif of motifs.values()) {
  motif.box.addEventListener("change", () => {
    recolour(motif);
    offerScores();
    draw();
    remember();
  });
}
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  byId(id).addEventListener("click", () => {
    page += step;
    drawPage();
    byId("sequences").querySelector("summary").focus();
  });
}
byId("controls").addEventListener("input", draw);
byId("controls").addEventListener("change", remember);
byId("controls").addEventListener("submit", (event) => event.preventDefault());

// Names get the room that the longest needs, within reason. Beyond that they wrap.
const longestName = sequences.reduce((most, { name, symbol }) => Math.max(most, `${symbol ?? ""} ${name}`.length), 0);
byId("tracks").style.setProperty("--names", `${Math.min(Math.max(longestName + 3, 18), 32)}ch`);
byId("tracks").style.setProperty("--runs", tracks.length > 1 ? "96px" : "0px");
start();
