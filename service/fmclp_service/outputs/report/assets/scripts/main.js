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
let switchMap = null; // between today and the plan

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

function showOnMap(choice, { open, shut, closed }) {
  const noun = data.map.today ? "New" : "Open";
  const keys = !choice.number
    ? { steady: `${noun}, also at the last step`, differs: `${noun}, but not at the last step` }
    : { steady: data.plans > 1 ? `${noun} in every plan` : `${noun} site`, differs: `${noun}, but not in every plan` };
  for (const [role, text] of Object.entries(keys)) document.querySelector(`[data-key="${role}"] span`).textContent = text;
  const existing = [...open, ...shut].filter((site) => site.existing);
  const fleet = (counts) => (data.sites.showVehicles && counts ? `${counted(counts.reduce((sum, it) => sum + it, 0), "vehicle")} at ` : "");
  const state = !choice.demand ? "No plan" : `${fleet(choice.detail?.vehicles)}${counted(choice.sites, "open site")}${choice.detail ? "" : ", not drawn for lack of room"}`;
  const showPlan = () => {
    byId("map-summary").textContent = [nameOf(choice), state].filter(Boolean).join(" · ");
    planMap.show(choice.detail, [...open, ...shut, ...closed]);
  };
  const showToday = () => {
    byId("map-summary").textContent = `Today${existing.length ? ` · ${fleet(existing.map((site) => site.vehiclesToday))}${counted(existing.length, "site")}` : ""}`;
    planMap.show(data.map.today, existing.map((site) => ({ ...site, role: "kept", loss: null, vehicles: data.sites.showVehicles && site.vehiclesToday })));
  };
  switchMap = (isToday) => {
    byId("show-today")?.setAttribute("aria-pressed", isToday);
    byId("show-plan")?.setAttribute("aria-pressed", !isToday);
    (isToday ? showToday : showPlan)();
  };
  switchMap(false);
}

/** The cards above one that is being used may change their height. It must stay under the pointer. */
function choose(choice) {
  const card = document.querySelector(":is(#curve, #plans):hover") ?? document.querySelector(":is(#curve, #plans):focus-within");
  const top = card?.getBoundingClientRect().top;
  show(choice);
  if (card) scrollBy({ top: card.getBoundingClientRect().top - top, behavior: "instant" });
}

function show(choice) {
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
  siteTable.show(choice, sites, name);
  if (planMap) showOnMap(choice, sites);
  for (const chart of charts) chart.draw(choice);
}

/** On a phone the map lies above the tables, out of sight. */
const revealMap = () => byId("map-frame")?.scrollIntoView({ block: "nearest" });

function find(row, onMap) {
  document.querySelector(":is([data-site], [data-gap]).chosen")?.classList.remove("chosen");
  row.classList.add("chosen");
  switchMap(false);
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
byId("show-today")?.addEventListener("click", () => switchMap(true));
byId("show-plan")?.addEventListener("click", () => switchMap(false));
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
  if (inUse) folded = [...document.querySelectorAll(":is(#curve, #map-card) details:not([open])")];
  for (const details of folded) details.open = inUse;
  siteTable.draw();
  redraw();
}
addEventListener("beforeprint", () => usePaper(true));
addEventListener("afterprint", () => usePaper(false));

// On a phone, the key would push the sites off the first screen.
if (planMap && matchMedia("(max-width: 520px)").matches) byId("map-key").open = false;
choose(data.choices[data.first]);
