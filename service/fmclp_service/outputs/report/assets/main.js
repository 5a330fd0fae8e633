// Keeps the table, the lists of sites, the map and the charts on the same plan.

const MOST_LISTED = 24;

const data = JSON.parse(byId("data").textContent);
const [isShared, isRequired] = [unpack(data.sites.shared, 1), unpack(data.sites.required, 1)];
const sites = data.sites.names.map((name, index) => ({ name, required: isRequired(index) }));
const planMap = data.map && new PlanMap(data.map, sites);
const rows = [...document.querySelectorAll("#plans tbody")];
let chosenIndex = 0;

function listSites(role, most) {
  const group = byId(`sites-${role}`);
  const members = sites.filter((site) => site.role === role);
  const list = group.querySelector("dd");
  group.hidden = !members.length;
  list.replaceChildren(...members.slice(0, most).map((site) => htmlNode("bdi", site.name)));
  if (members.length <= most) return;
  const more = htmlNode("button", `and ${figure(members.length - most)} more`);
  more.addEventListener("click", () => {
    listSites(role, Infinity);
    // The button is gone, so the keyboard goes on from the list.
    list.tabIndex = -1;
    list.focus({ preventScroll: true });
  });
  list.append(more);
}

function listAllSites(most) {
  if (!byId("sites")) return;
  for (const role of ["shared", "differs", "closed"]) listSites(role, most);
}

function drawCharts() {
  drawShapes(byId("shapes"), data, data.plans[chosenIndex], choose);
  if (byId("gaps")) drawGaps(byId("gaps"), data, data.plans[chosenIndex], choose);
}

/** Scrolls the table alone: the page must stay where the reader is. */
function revealRow(row) {
  const edge = (selector) => document.querySelector(selector).getBoundingClientRect();
  const { top, bottom } = row.getBoundingClientRect();
  const [above, below] = [edge("#plans thead").bottom - top, bottom - edge("#plans tfoot").top];
  byId("plan-list").scrollTop += above > 0 ? -above : Math.max(below, 0);
}

function choose(index) {
  const plan = data.plans[index];
  if (!plan) return;
  rows[chosenIndex].classList.remove("chosen");
  chosenIndex = index;
  rows[index].classList.add("chosen");
  rows[index].querySelector("input").checked = true;
  byId("previous")?.setAttribute("aria-disabled", index === 0);
  byId("next")?.setAttribute("aria-disabled", index === rows.length - 1);
  for (const number of document.querySelectorAll(".chosen-number")) number.textContent = plan.number;
  byId("chosen-summary").textContent =
    `Opens ${counted(plan.sites, "site")} and covers ${figure(plan.points)} of ${counted(data.points, "demand point")}.`;

  const isOpen = unpack(plan.opens, 1);
  sites.forEach((site, at) => (site.role = isShared(at) ? "shared" : isOpen(at) ? "differs" : "closed"));
  listAllSites(MOST_LISTED);
  planMap?.show(index);
  drawCharts();
  revealRow(rows[index]);
}

rows.forEach((row, index) => {
  row.querySelector("input").addEventListener("change", () => choose(index));
  row.addEventListener("click", (event) => {
    row.querySelector("input").focus({ preventScroll: true });
    if (index !== chosenIndex) choose(index);
    // On a phone the map lies above the table, out of sight. The arrow keys' clicks have no detail.
    const stacked = byId("chosen").offsetLeft === byId("plans").offsetLeft;
    if (planMap && stacked && event.detail) byId("chosen").scrollIntoView({ block: "nearest" });
  });
});
byId("previous")?.addEventListener("click", () => choose(chosenIndex - 1));
byId("next")?.addEventListener("click", () => choose(chosenIndex + 1));

let drawnWidth = document.body.clientWidth;
addEventListener("resize", () => {
  // A phone's address bar changes the height on every scroll.
  if (drawnWidth === document.body.clientWidth) return;
  drawnWidth = document.body.clientWidth;
  planMap?.draw();
  drawCharts();
});
// On paper, "and 26 more" cannot be clicked.
addEventListener("beforeprint", () => listAllSites(300));
addEventListener("afterprint", () => listAllSites(MOST_LISTED));

choose(0);
