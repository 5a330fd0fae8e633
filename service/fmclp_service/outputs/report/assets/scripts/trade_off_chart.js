/** The plans of a front as dots: the lowest component across, the highest up, and the likely one as colour. */
class TradeOffChart extends Chart {
  constructor(data, choose) {
    super(byId("trade-off"), choose);
    this.data = data;
    this.plans = data.choices.filter((choice) => choice.number);
    const cases = [(it) => it[0], likelyOf, (it) => it.at(-1)].map((of, index) => {
      const values = this.plans.map((plan) => of(plan.demand));
      const title = index === 1 ? data.likelyLabel : data.cases.at(index && -1);
      return { title, of, low: Math.min(...values), high: Math.max(...values) };
    });
    // A case in which all plans are alike would waste an axis.
    const varies = ({ low, high }) => high > low;
    const order = !varies(cases[0]) ? [1, 2, 0] : !varies(cases[2]) ? [0, 1, 2] : [0, 2, 1];
    [this.across, this.up, this.shade] = order.map((index) => cases[index]);
  }

  static colour(share) {
    const [light, dark] = [[141, 198, 238], [8, 52, 104]];
    return `rgb(${light.map((value, index) => Math.round(value + share * (dark[index] - value)))})`;
  }

  describe({ number, demand }) {
    const { phrases, places } = this.data;
    const [low, ...rest] = demand.map((it) => demandText(it, places));
    const figures = [low, [...new Set(rest.slice(0, -1))].join(" to "), rest.at(-1)];
    return `Plan ${number} covers ${figures.map((text, index) => `${text} ${phrases[index]}`).join(", ")}.`;
  }

  draw(chosen) {
    const { data, across, up, shade, svg } = this;
    const axis = ({ title, low, high }) => {
      const pad = (high - low) / 10 || high / 100 || 1;
      return { title, range: [low - pad, high + pad] };
    };
    this.frame(300, axis(across), axis(up));
    const spot = (demand) => [this.x(across.of(demand)), this.y(up.of(demand))];
    const size = this.plans.length > 80 ? 4 : 6;
    this.marks = this.plans.map((choice) => ({ choice, at: spot(choice.demand) }));
    const ideal = spot(data.ideal);
    for (const [x, y] of [ideal, ...this.marks.map((mark) => mark.at)]) this.take(x - 3, y - 3, x + 3, y + 3, true);

    const dots = [...this.marks].sort((a, b) => shade.of(a.choice.demand) - shade.of(b.choice.demand)).map(({ choice, at: [cx, cy] }) => {
      const fill = TradeOffChart.colour(shade.high > shade.low ? (shade.of(choice.demand) - shade.low) / (shade.high - shade.low) : 1);
      const title = svgNode("title", {}, this.describe(choice));
      return svgNode("circle", { class: "plan", cx, cy, r: size, fill, "data-plan": choice.number }, title);
    });
    const named = new Set([chosen, ...data.leaders.map((index) => data.choices[index])]);
    const labels = [...named].filter((it) => it.number).flatMap((it) => this.labelBeside(`Plan ${it.number}`, spot(it.demand), it === chosen ? "label chosen" : "label"));
    const star = Array.from({ length: 10 }, (_, corner) => {
      const [radius, turn] = [corner % 2 ? 3.6 : 8.5, (corner * Math.PI) / 5];
      return [ideal[0] + radius * Math.sin(turn), ideal[1] - radius * Math.cos(turn)];
    });
    svg.append(
      svgPath("ideal", `${polyline(star)}Z`),
      ...dots,
      svgPath("ring", chosen.number ? circle(...spot(chosen.demand), size + 3) : ""),
      this.hovered,
      ...labels,
      ...this.labelBeside("Best of each", ideal, ""),
    );
    byId("plan-summary").textContent = chosen.number ? this.describe(chosen) : "";
    const range = [...new Set([shade.low, shade.high])].map((it) => demandText(it, data.places));
    byId("shades").textContent = range.length > 1 ? `The colour is for “${shade.title.toLowerCase()}”, from ${range[0]} (light) to ${range[1]} (dark).` : "";
  }
}
