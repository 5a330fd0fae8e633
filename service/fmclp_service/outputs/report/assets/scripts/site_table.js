/** A row of `SiteList` in site_list.py. */
function siteFrom([name, x, y, kind, timesOpen], kinds) {
  const [required, group, cost, capacity, reach] = kinds[kind];
  return { name, coordinates: x === null ? null : [x, y], timesOpen, required, group, cost, capacity, reach };
}

/** The open sites of a choice, in the order to build them, and those of the first plan that it leaves closed. */
function sitesOf(choice, data) {
  const { rows, kinds, ownNumbers } = data.sites;
  const indices = (it) => new Set(it.detail?.sites.map(([index]) => index));
  const [here, first, width] = [indices(choice), indices(data.choices[0]), data.total.length];
  const open = (choice.detail?.sites ?? []).map(([index, ...figures], position) => {
    const site = siteFrom(rows[index], kinds);
    const [gain, loss, load] = [0, 1, 2].map((part) => figures.slice(part * width, (part + 1) * width));
    const steady = choice.number ? site.timesOpen === data.plans : first.has(index);
    const [order, role] = [position + 1, steady ? "steady" : "differs"];
    return { ...site, order, role, label: ownNumbers ? site.name : String(order), gain, loss, load: load.length ? load : null };
  });
  const closed = choice.number && choice.detail ? [...first].filter((index) => !here.has(index)) : [];
  return { open, closed: closed.map((index) => ({ ...siteFrom(rows[index], kinds), role: "closed" })) };
}

class SiteTable {
  static FIRST = 10;
  static ON_PAPER = 150;
  static MORE = 500;

  /** `find` is called with the site of a chosen row, if there is a map. */
  constructor(data, find) {
    Object.assign(this, { data, find, most: 0 });
    byId("save-sites").addEventListener("click", () => saveCsv(this.fileName, sitesAsCsv(this.sites, data.sites)));
    byId("more-sites").addEventListener("click", () => {
      this.most = this.listed() < this.sites.length ? this.most + SiteTable.MORE : 0;
      this.draw();
    });
  }

  show(choice, sites, name) {
    Object.assign(this, { choice, sites, fileName: `sites ${name}`.trim().toLowerCase().replace(/\W+/g, "-") + ".csv" });
    this.draw();
  }

  /** A button for a last few rows would take as much room as they do. */
  listed() {
    const most = paper.inUse ? Math.max(this.most, SiteTable.ON_PAPER) : this.most || SiteTable.FIRST;
    return this.sites.length <= most + 2 ? this.sites.length : most;
  }

  draw() {
    const { sites, choice } = this;
    const [listed, more] = [this.listed(), byId("more-sites")];
    const left = sites.length - listed;
    let covered = 0;
    byId("sites").hidden = !sites.length;
    byId("sites").classList.toggle("expanded", listed > 30);
    byId("site-rows").replaceChildren(...sites.slice(0, listed).map((it) => this.row(it, (covered += likelyOf(it.gain)))));
    more.hidden = sites.length <= SiteTable.FIRST + 2;
    more.textContent = !left ? "Show fewer" : sites.length <= this.most + SiteTable.MORE + 2 ? `Show all ${figure(sites.length)} sites` : `Show more of the ${figure(sites.length)} sites`;
    byId("sites-note").textContent =
      sites.length < choice.sites
        ? `This page has room for the first ${figure(sites.length)} of the ${figure(choice.sites)} sites; the exports have them all.`
        : left && paper.inUse
          ? `These are the first ${figure(listed)} of the ${figure(sites.length)} sites.`
          : "";
  }

  row(site, covered) {
    const { data } = this;
    const write = (number) => demandText(likelyOf(number), data.places);
    const findable = this.find && site.coordinates;
    const tag = htmlNode(`${findable ? "button" : "span"}.tag.${site.role}`, htmlNode("bdi", site.label));
    const [order, name] = data.sites.ownNumbers ? [figure(site.order), tag] : [tag, htmlNode("bdi", site.name)];
    const total = likelyOf(data.total);
    const row = htmlNode(
      "tr",
      htmlNode("td.order", order),
      htmlNode("th.name", name, htmlNode("small", ...this.about(site))),
      htmlNode("td", write(site.gain), htmlNode("small", total ? `${percent(covered / total)} so\u00a0far` : "")),
      htmlNode("td", write(site.loss)),
    );
    row.children[1].scope = "row";
    if (data.sites.showCosts) row.append(htmlNode("td", figure(Number(likelyOf(site.cost).toPrecision(9)))));
    if (site.load) row.append(htmlNode("td", write(site.load), ...SiteTable.capacity(site)));
    if (findable) {
      tag.type = "button";
      tag.setAttribute("aria-label", `Find site ${site.label} on the map`);
      row.dataset.site = site.order;
      row.addEventListener("click", () => this.find(site, row));
    }
    return row;
  }

  about({ coordinates, required, group, timesOpen, role }) {
    const { data, choice } = this;
    const place = coordinates && (data.sites.degrees ? [1, 0].map((axis) => coordinates[axis].toFixed(5)) : coordinates.map((it) => Number(it.toPrecision(9))));
    const plans = choice.number && role === "differs" && `in ${figure(timesOpen)} of ${figure(data.plans)} plans`;
    const parts = [required && "required", group !== null && htmlNode("bdi", group), place?.join(", "), plans];
    return parts.filter(Boolean).flatMap((part, index) => (index ? [" · ", part] : [part]));
  }

  static capacity({ load, capacity }) {
    if (!capacity) return [htmlNode("small", "no limit")];
    const width = `${pixel((100 * likelyOf(load)) / likelyOf(capacity) || 0)}%`;
    const bar = svgNode("svg", { class: "bar", "aria-hidden": true }, svgNode("rect", { class: "surely", width, height: "100%" }));
    return [htmlNode("small", `of ${figure(likelyOf(capacity))}`), bar];
  }
}
