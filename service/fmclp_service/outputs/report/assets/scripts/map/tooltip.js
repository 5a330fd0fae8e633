/** Names the site or the dot that is pointed at. */
class MapTooltip {
  constructor(svg, view, globe, places) {
    Object.assign(this, { svg, view, globe, places, box: byId("tooltip"), overlay: svgNode("g", {}) });
  }

  /** A site often stands on a demand point, so `marks` may hold one of each. */
  show(marks) {
    if (!marks.length) return this.hide();
    const { view, box } = this;
    const [x, y] = marks[0].at;
    const radius = Math.max(...marks.map((mark) => mark.radius)) + 4;
    const { reach, pinned } = marks[0];
    const range = reach ? [...new Set([reach[0], reach.at(-1)])].map((length) => [marks[0], length]) : [];
    this.overlay.replaceChildren(...reachLayer("reach-range", range, view, this.globe), svgPath("pointed", circle(x, y, radius)));
    this.svg.insertBefore(this.overlay, this.svg.querySelector(".pin"));
    box.replaceChildren(...marks.map((mark) => (mark.role ? this.aboutSite(mark) : this.aboutDot(mark))));
    box.style.left = 0;
    const above = y - Math.max(radius, pinned ? 22 : 0) - 6 - box.offsetHeight;
    box.style.left = `${clamp(x - box.offsetWidth / 2, 0, view.width - box.offsetWidth)}px`;
    box.style.top = `${above >= 0 ? above : y + radius + 6}px`;
  }

  hide() {
    this.overlay.remove();
    this.box.replaceChildren();
  }

  aboutSite({ name, address, label, role, turn, required, reach, gain, loss, load, capacity, vehicles }) {
    const write = (number) => demandText(likelyOf(number), this.places);
    const title = label === name || role === "closed" ? ["Site "] : [`Site ${label} · `];
    const states = { closed: "Closed in this plan", shut: "Exists, and closes in this plan", kept: "Exists" };
    const facts = [...(address ? [address] : []), states[role] ?? `No. ${figure(turn)} to build, adds ${write(gain)}`];
    if (role === "kept" && loss) facts.push(`${write(loss)} would be lost without it`);
    if (vehicles) facts.push(counted(vehicles, "vehicle"));
    if (required) facts.push("required");
    if (load) facts.push(`serves ${write(load)}${capacity ? ` of its capacity of ${figure(likelyOf(capacity))}` : ""}`);
    if (reach && this.globe && reach.at(-1) < Math.PI * this.globe.radius) {
      facts.push(`reaches ${[...new Set([reach[0], reach.at(-1)])].map((it) => lengthText(it, this.globe)).join(" to ")}`);
    }
    return htmlNode("p", htmlNode("b", ...title, htmlNode("bdi", name)), facts.join(", "));
  }

  aboutDot(dot) {
    const title = dot.count > 1 ? `${figure(dot.count)} points, such as ` : "Point ";
    const facts = dot.hasDemand ? [`Demand ${estimate(dot.demand)}`, ...(data.sites.showVehicles ? MapTooltip.aboutChance : MapTooltip.aboutCover)(dot)] : ["No demand"];
    return htmlNode("p", htmlNode("b", title, htmlNode("bdi", dot.name)), facts.join(", "));
  }

  static aboutChance({ cover, gained, lost }) {
    if (!cover) return [];
    const [worst, likely, best] = cover.length > 1 ? cover : Array(3).fill(cover[0]);
    const range = worst === best ? "" : ` (${worst}% at worst, ${best}% at best)`;
    const change = [gained && `${gained} points more than today`, lost && `${lost} points less than today`];
    return [best ? `a free vehicle is within reach ${likely}% of the time${range}` : "out of reach", ...change.filter(Boolean)];
  }

  static aboutCover({ cover, counted, gained, lost }) {
    if (!cover) return [];
    const grades = cover.length > 1 ? GRADES.map((grade) => `${grade} covered`) : ["covered"];
    const parts = cover.flatMap((share, grade) => {
      const surer = cover[grade - 1] ?? 0;
      return share > surer ? [`${share < 100 ? `${share}% of it ` : surer ? "all of it " : ""}${grades[grade]}`] : [];
    });
    if (!parts.length) parts.push("not covered");
    if (gained) parts.push(gained < 100 ? `${gained}% newly` : "but not today");
    if (lost) parts.push(lost < 100 ? `${lost}% loses today’s cover` : "loses today’s cover");
    if (counted === undefined || cover.every((share) => share === counted)) return parts;
    return [...parts, `counted as ${counted === 100 ? "" : counted ? `${counted}% ` : "not "}covered`];
  }
}
