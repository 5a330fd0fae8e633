class SiteTable {
  static FIRST = 10;
  static ON_PAPER = 150;
  static MORE = 500;

  /** `find` is called with the site of a chosen row, if there is a map. */
  constructor(data, find) {
    Object.assign(this, { data, find, most: 0 });
    byId("save-sites").addEventListener("click", () => saveCsv(this.fileName, sitesAsCsv(this.open, data.sites)));
    byId("more-sites").addEventListener("click", () => {
      this.most = this.listed() < this.sites.length ? this.most + SiteTable.MORE : 0;
      this.draw();
    });
  }

  /** What changes comes first. */
  show(choice, { open, shut }, name) {
    const sites = [...open.filter((site) => !site.existing), ...shut, ...open.filter((site) => site.existing)];
    Object.assign(this, { choice, open, sites, fileName: `sites ${name}`.trim().toLowerCase().replace(/\W+/g, "-") + ".csv" });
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
    let covered = this.open.reduce((sum, site) => sum + (site.existing ? likelyOf(site.gain) : 0), 0);
    byId("sites").hidden = !sites.length;
    byId("sites").classList.toggle("expanded", listed > 30);
    byId("site-rows").replaceChildren(...sites.slice(0, listed).map((it) => this.row(it, (covered += it.existing ? 0 : likelyOf(it.gain)))));
    more.hidden = sites.length <= SiteTable.FIRST + 2;
    more.textContent = !left ? "Show fewer" : sites.length <= this.most + SiteTable.MORE + 2 ? `Show all ${figure(sites.length)} sites` : `Show more of the ${figure(sites.length)} sites`;
    byId("sites-note").textContent =
      this.open.length < choice.sites
        ? `This page has room for the first ${figure(this.open.length)} of the ${figure(choice.sites)} sites; the exports have them all.`
        : left && paper.inUse
          ? `These are the first ${figure(listed)} of the ${figure(sites.length)} sites.`
          : "";
  }

  row(site, covered) {
    const { data } = this;
    const write = (number) => (number ? demandText(likelyOf(number), data.places) : "");
    const findable = this.find && site.coordinates;
    const status = { kept: "stays", shut: "closes" }[site.role];
    const tag = htmlNode(`${findable ? "button" : "span"}.tag.${site.role}`, htmlNode("bdi", status ?? site.label));
    const [order, name] = data.sites.ownNumbers && !status ? [figure(site.turn), tag] : [tag, htmlNode("bdi", site.name)];
    const total = likelyOf(data.total);
    const adds = status ? [] : [write(site.gain), htmlNode("small", total ? `${percent(covered / total)} so\u00a0far` : "")];
    const address = site.address ? [htmlNode("span.address", htmlNode("bdi", site.address))] : [];
    const row = htmlNode(
      "tr",
      htmlNode("td.order", order),
      htmlNode("th.name", ...address, name, htmlNode("small", ...this.about(site)), ...this.alternatives(site)),
      htmlNode("td", ...adds),
      htmlNode("td", write(site.loss)),
    );
    row.children[1].scope = "row";
    if (data.sites.showVehicles) {
      const today = site.existing && site.vehicles !== site.vehiclesToday ? `today ${figure(site.vehiclesToday)}` : "";
      row.append(htmlNode("td", figure(site.vehicles ?? 0), htmlNode("small", today)));
    }
    if (data.sites.showCosts) row.append(htmlNode("td", figure(Number(likelyOf(site.cost).toPrecision(9)))));
    if (data.sites.columns.load) row.append(htmlNode("td", write(site.load), ...(site.load ? SiteTable.capacity(site) : [])));
    if (findable) {
      tag.type = "button";
      tag.setAttribute("aria-label", `Find site ${site.label} on the map`);
      row.dataset.site = site.name;
      row.addEventListener("click", () => this.find(site, row));
    }
    return row;
  }

  alternatives({ alternatives }) {
    if (!alternatives?.length) return [];
    const signed = (change) => (change < 0 ? "−" : change > 0 ? "+" : "±") + demandText(Math.abs(change), this.data.places);
    const each = alternatives.flatMap(({ name, address, change }, index) => {
      const other = htmlNode("span.other", address?.split(", near ")[0] ?? name);
      other.title = [name, address].filter(Boolean).join(": ");
      return [index ? " · " : "Instead: ", other, `\u00a0${signed(change)}`];
    });
    return [htmlNode("small.instead", ...each)];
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
