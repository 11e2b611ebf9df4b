// The sequences with their tracks, and the histogram of positions. Only one page of sequences is in the document.

const PAGE = 50;
const MOST_IN_LANE = 300;
const BINS = 40;
const FIRST_DRAWN = 3;
const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b"];
const KNOWN_COLOUR = "#4b5563";

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const signed = (number) => count(number).replace("-", "−");
const percent = (share) => `${100 * share}%`;

const { sequences, tracks } = JSON.parse(byId("data").textContent);
const controls = byId("controls").elements;
const longest = sequences.reduce((most, { length }) => Math.max(most, length), 1);
const motifs = readMotifs();
const sites = readSites();

let page = 0;
let listed = [];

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
    box: row.querySelector("input"),
    significant: row.matches(".significant"),
    colour: null,
    best: 0,
  }));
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
function recolour(motif) {
  const uses = PALETTE.map((colour) => [...motifs.values()].filter((other) => other.colour === colour).length);
  motif.colour = motif.box.checked ? PALETTE[uses.indexOf(Math.min(...uses))] : null;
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
  score: (a, b) => b.best - a.best,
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

const colourOf = (site) => site.motif?.colour ?? KNOWN_COLOUR;

function describe(site) {
  const facts = [
    `${site.motif?.name ?? site.factor ?? "Known site"} ${site.letters ?? ""}`,
    `starts at ${signed(position(site))} from the ${anchorName()}, strand ${site.strand}`,
    site.score !== null && `score ${site.score} bits`,
    site.pvalue !== null && `p = ${site.pvalue.toExponential()}`,
  ];
  return facts.filter(Boolean).join("\n");
}

function drawSite(site) {
  const strength = site.motif?.best && site.score !== null ? Math.max(site.score / site.motif.best, 0) : 0.6;
  const side = { "+": "above", "-": "below" }[site.strand] ?? "astride";
  return element("i", { className: `site ${side}`, title: describe(site) }, {
    left: percent(across(position(site))),
    width: percent(site.width / longest),
    height: percent(0.15 + 0.35 * strength),
    background: colourOf(site),
  });
}

function drawLane(sequence, track) {
  const own = sequence.sites.filter((site) => site.track === track).sort((a, b) => b.score - a.score);
  const line = element("hr", {}, {
    left: percent(across(-beforeAnchor(sequence.length))),
    width: percent(sequence.length / longest),
  });
  const name = tracks.length > 1 ? tracks[track].name : "";
  const cut = own.length > MOST_IN_LANE ? `best ${MOST_IN_LANE} of ${count(own.length)} ` : "";
  return element("div", { className: "lane" }, {},
    element("span", { title: cut + name }, {}, cut + name),
    element("div", {}, {}, line, ...own.slice(0, MOST_IN_LANE).map(drawSite)),
  );
}

function drawSequence(sequence) {
  const title = `${sequence.name}\n${sequence.place ?? `${count(sequence.length)} bases`}`;
  const name = element("div", { className: "name", title }, {}, element("b", {}, {}, label(sequence)));
  if (label(sequence) !== sequence.name) name.append(" ", element("span", {}, {}, sequence.name));
  return element("div", { className: "row" }, {}, name, ...tracks.map((_, track) => drawLane(sequence, track)));
}

function drawPage() {
  const first = page * PAGE;
  const shown = listed.slice(first, first + PAGE);
  const total = listed.reduce((sum, sequence) => sum + sequence.sites.length, 0);
  byId("sequences").replaceChildren(...shown.map(drawSequence));
  byId("pages").hidden = listed.length <= PAGE;
  byId("previous").disabled = !page;
  byId("next").disabled = first + PAGE >= listed.length;
  byId("status").textContent = listed.length
    ? `Sequences ${count(first + 1)} to ${count(first + shown.length)} of ${count(listed.length)}. Sites in all: ${count(total)}.`
    : "No sequence passes the filters.";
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
  const bins = Array.from({ length: BINS }, () => ({ total: 0, colours: new Map() }));
  for (const sequence of listed) {
    const seen = new Set();
    for (const site of sequence.sites) {
      const key = `${site.motif?.id} ${site.start}`;
      if ((motifs.size && !site.motif) || seen.has(key)) continue;
      seen.add(key);
      const bin = bins[Math.min(Math.floor(BINS * across(position(site) + site.width / 2)), BINS - 1)];
      bin.total += 1;
      bin.colours.set(colourOf(site), (bin.colours.get(colourOf(site)) ?? 0) + 1);
    }
  }
  const peak = Math.max(...bins.map(({ total }) => total));
  const bars = bins.map(({ total, colours }) => {
    const parts = [...colours].sort().map(([background, n]) => element("i", {}, { background, height: percent(n / peak) }));
    return element("div", { title: `Sites: ${count(total)}` }, {}, ...parts);
  });
  byId("histogram").replaceChildren(...bars);
  const width = Number((longest / BINS).toPrecision(3));
  byId("peak").textContent = `Sites per ${count(width)} bases\n(tallest bar: ${count(peak)})`;
}

function drawLegend() {
  const keys = [...motifs.values()].filter(({ colour }) => colour);
  if (sites.some((site) => !site.motif)) keys.push({ name: "known sites", colour: KNOWN_COLOUR });
  const key = ({ name, colour }) => element("span", {}, {}, element("i", {}, { background: colour }), name);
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

/** Tick the significant motifs, or with none of those, the first few. */
function tickFirstMotifs() {
  const drawable = [...motifs.values()].filter(({ box }) => !box.disabled);
  const significant = drawable.filter((motif) => motif.significant).slice(0, PALETTE.length);
  for (const motif of significant.length ? significant : drawable.slice(0, FIRST_DRAWN)) {
    motif.box.checked = true;
    recolour(motif);
  }
}

for (const motif of motifs.values()) {
  motif.box.addEventListener("change", () => {
    recolour(motif);
    offerScores();
    draw();
  });
}
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  byId(id).addEventListener("click", () => {
    page += step;
    drawPage();
  });
}
byId("controls").addEventListener("input", draw);
byId("controls").addEventListener("submit", (event) => event.preventDefault());

if (sequences.length > PAGE) controls.order.value = "sites";
tickFirstMotifs();
offerScores();
offerFactors();
draw();
