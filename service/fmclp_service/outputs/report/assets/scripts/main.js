// Keeps the headline, the map, the charts and the tables on the same plan.

const data = JSON.parse(byId("data").textContent);
const slots = [...document.querySelectorAll("main [data-slot]")];
const firstContent = slots.map((slot) => slot.cloneNode(true));
const choosers = [...document.querySelectorAll("[data-choice]")];
const planMap = data.map && new PlanMap(data);
const siteTable = new SiteTable(data, planMap && ((site, row) => find(row, () => planMap.findSite(site))));
const curve = byId("curve-chart") && new CurveChart(data, choose);
const charts = [curve, byId("trade-off") && new TradeOffChart(data, choose)].filter(Boolean);
let chosen = null;

function nameOf({ number, limit }) {
  const name = [limit, number && data.plans > 1 && `plan ${figure(number)} of ${figure(data.plans)}`].filter(Boolean).join(", ");
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** The step before or after, or the plan if there is no curve. */
function neighbour(offset) {
  if (data.steps.length > 1) return curve.steps[curve.positionOf(chosen) + offset]?.choice;
  return data.choices[data.choices.indexOf(chosen) + offset];
}

function fillSlots(index) {
  const parts = index !== data.first ? [...byId(`choice-${index}`).content.children] : firstContent;
  // The headline may grow but never shrinks, so that what is below it stays under the pointer.
  if (chosen) byId("summary").style.minHeight = `${byId("summary").offsetHeight}px`;
  for (const slot of slots) {
    const part = parts.find((it) => it.dataset.slot === slot.dataset.slot);
    slot.replaceChildren(...(part?.cloneNode(true).childNodes ?? []));
  }
}

function showOnMap(choice, { open, closed }) {
  const keys = !choice.number
    ? { steady: "Open, also at the last step", differs: "Open, but not at the last step" }
    : { steady: data.plans > 1 ? "Open in every plan" : "Open site", differs: "Open, but not in every plan" };
  for (const [role, text] of Object.entries(keys)) document.querySelector(`[data-key="${role}"] span`).textContent = text;
  const state = !choice.demand ? "No plan" : `${counted(choice.sites, "open site")}${choice.detail ? "" : ", not drawn for lack of room"}`;
  byId("map-summary").textContent = [nameOf(choice), state].filter(Boolean).join(" · ");
  planMap.show(choice.detail, [...open, ...closed]);
}

function choose(choice) {
  if (!choice || choice === chosen) return;
  const [index, sites, name] = [data.choices.indexOf(choice), sitesOf(choice, data), nameOf(choice)];
  fillSlots(index);
  if (chosen) byId("announcer").textContent = `${name}. ${byId("answer").textContent}`;
  chosen = choice;
  byId("chosen-name")?.replaceChildren(` · ${name}`);
  for (const chooser of choosers) {
    const [isChosen, radio] = [chooser.dataset.choice === String(index), chooser.querySelector("input")];
    chooser.classList.toggle("chosen", isChosen);
    if (radio) radio.checked = isChosen;
  }
  byId("previous")?.setAttribute("aria-disabled", !neighbour(-1));
  byId("next")?.setAttribute("aria-disabled", !neighbour(1));
  byId("no-room").hidden = !choice.demand || Boolean(choice.detail);
  siteTable.show(choice, sites.open, name);
  if (planMap) showOnMap(choice, sites);
  for (const chart of charts) chart.draw(choice);
}

/** On a phone the map lies above the tables, out of sight. */
const revealMap = () => byId("map-frame")?.scrollIntoView({ block: "nearest" });

function find(row, onMap) {
  document.querySelector(":is([data-site], [data-gap]).chosen")?.classList.remove("chosen");
  row.classList.add("chosen");
  onMap();
  revealMap();
}

function redraw() {
  byId("summary").style.minHeight = "";
  planMap?.draw();
  for (const chart of charts) chart.draw(chosen);
}

for (const chooser of choosers) {
  // The arrow keys click a radio button too, but their clicks have no detail.
  chooser.addEventListener("click", (event) => {
    chooser.querySelector("input")?.focus({ preventScroll: true });
    choose(data.choices[chooser.dataset.choice]);
    if (event.detail && byId("map-card")?.offsetWidth === byId("columns").offsetWidth) revealMap();
  });
}
byId("left-out").addEventListener("click", ({ target }) => {
  const row = target.closest("[data-gap]");
  if (row) find(row, () => planMap.findGap(Number(row.dataset.gap)));
});
byId("previous")?.addEventListener("click", () => choose(neighbour(-1)));
byId("next")?.addEventListener("click", () => choose(neighbour(1)));
byId("widen")?.addEventListener("click", ({ target }) => {
  target.setAttribute("aria-pressed", byId("columns").classList.toggle("wide"));
  redraw();
});

let drawnWidth = document.body.clientWidth;
addEventListener("resize", () => {
  // A phone's address bar changes the height on every scroll.
  if (paper.inUse || drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  redraw();
});

// Nothing unfolds on paper. The other plans stay folded: the chart has them, and they can fill many pages.
let folded = [];
function usePaper(inUse) {
  paper.inUse = inUse;
  if (inUse) folded = [...document.querySelectorAll("#curve details:not([open])")];
  for (const details of folded) details.open = inUse;
  siteTable.draw();
  redraw();
}
addEventListener("beforeprint", () => usePaper(true));
addEventListener("afterprint", () => usePaper(false));

choose(data.choices[data.first]);
