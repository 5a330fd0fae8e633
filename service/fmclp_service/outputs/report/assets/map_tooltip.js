/** Names the site or the dot that is pointed at. */
class MapTooltip {
  static COVER = ["Not covered", "Less than half covered", "At least half covered", "Covered"];

  constructor(svg, map) {
    this.svg = svg;
    this.map = map;
    this.box = byId("tooltip");
    this.ring = svgPath("pointed", "");
  }

  /** A site often stands on a demand point, so `marks` may hold one of each. */
  show(marks, view) {
    if (!marks.length) return this.hide();
    const [x, y] = marks[0].at;
    const radius = Math.max(...marks.map((mark) => mark.radius)) + 4;
    this.svg.append(this.ring);
    this.ring.setAttribute("d", circle(x, y, radius));
    this.box.replaceChildren(...marks.map((mark) => (mark.role ? this.aboutSite(mark) : this.aboutDot(mark))));
    const above = y - radius - 6 - this.box.offsetHeight;
    this.box.style.left = `${clamp(x - this.box.offsetWidth / 2, 0, view.width - this.box.offsetWidth)}px`;
    this.box.style.top = `${above >= 0 ? above : y + radius + 6}px`;
  }

  hide() {
    this.ring.remove();
    this.box.replaceChildren();
  }

  aboutSite({ name, role, required, reach, cost }) {
    const facts = [required ? "Required" : role === "closed" ? "Closed in this plan" : "Open"];
    if (reach !== undefined) facts.push(`reaches ${lengthText(reach, this.map)}`);
    if (cost !== undefined) facts.push(`most likely cost ${figure(cost)}`);
    return htmlNode("p", htmlNode("b", "Site ", htmlNode("bdi", name)), facts.join(", "));
  }

  aboutDot({ name, count, cover, demand: [low, left, right, high] }) {
    const title = count > 1 ? [`${figure(count)} points, such as `] : ["Point "];
    const [likely, whole] = [span(left, right), span(low, high)];
    const demand = likely === whole ? likely : `${likely} (${whole})`;
    return htmlNode("p", htmlNode("b", ...title, htmlNode("bdi", name)), `${MapTooltip.COVER[cover]}, demand ${demand}`);
  }
}
