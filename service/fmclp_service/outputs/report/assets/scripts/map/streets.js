/** The streets or the outlines of streets.py. They are drawn once, and then only moved and scaled. */
class StreetLayer {
  constructor({ step, ranks }, style = "rank") {
    const paths = Object.entries(ranks).map(([rank, numbers]) => {
      const lines = [];
      for (let at = 0; at < numbers.length; at += 1 + 2 * numbers[at]) {
        lines.push(`M${numbers[at + 1]} ${numbers[at + 2]}l${numbers.slice(at + 3, at + 1 + 2 * numbers[at]).join(" ")}`);
      }
      return svgPath(`${style}-${rank}`, lines.join(""));
    });
    this.step = step;
    this.group = svgNode("g", {}, ...paths.reverse());
    byId("streets").append(this.group);
  }

  draw(view) {
    const scale = view.scale * this.step;
    byId("streets").setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    this.group.setAttribute("transform", `translate(${view.toPixels([0, 0])}) scale(${scale} ${-scale})`);
  }
}
