/** Covered demand at each step of a curve, with the band from its lowest to its highest component. */
class CurveChart extends Chart {
  constructor(data, choose) {
    super(byId("curve-chart"), choose);
    this.data = data;
    this.steps = data.steps.map((step) => ({ ...step, choice: data.choices[step.choice] }));
    byId("step").addEventListener("input", (event) => choose(this.steps[event.target.value].choice));
  }

  away({ at }, [x]) {
    return Math.abs(at[0] - x);
  }

  /** Every plan of the front belongs to the last step. */
  positionOf(choice) {
    return choice.number ? this.steps.length - 1 : this.steps.findIndex((step) => step.choice === choice);
  }

  draw(chosen) {
    const { steps, data, svg } = this;
    const total = likelyOf(data.total);
    const highest = Math.max(chosen.demand?.at(-1) ?? 0, data.today?.demand.at(-1) ?? 0, ...steps.flatMap(({ choice }) => [choice.demand?.at(-1) ?? 0, likelyOf(choice.bound ?? [0])]));
    // A curve far below all demand would lie flat on the axis.
    const ceiling = 1.04 * (highest > total / 3 ? Math.max(highest, total) : highest) || 1;
    const { today } = data;
    const [first, last] = [Math.min(steps[0].at, today?.at ?? Infinity), Math.max(steps.at(-1).at, today?.at ?? 0)];
    const pad = (last - first) / 40 || 1;
    const across = { title: svg.dataset.axis, range: [first - pad, last + pad], whole: steps.every(({ at }) => Number.isInteger(at)) };
    this.frame(270, across, { title: "Covered demand", range: [0, ceiling] });

    const { x, y, bottom } = this;
    const spot = (at, { demand }) => [x(at), demand ? y(likelyOf(demand)) : bottom];
    const start = today && today.at <= steps[0].at ? [{ at: today.at, choice: today }] : [];
    const planned = [...start, ...steps.filter(({ choice }) => choice.demand)];
    const line = (some, of) => some.map(({ at, choice }) => [x(at), y(of(choice))]);
    const path = (corners) => (corners.length ? polyline(corners) : "");
    const [low, high] = [line(planned, (it) => it.demand[0]), line(planned, (it) => it.demand.at(-1))];
    const size = clamp((this.right - this.left) / steps.length / 3, 1.2, 4);
    this.marks = steps.map(({ at, choice }) => ({ choice, at: spot(at, choice) }));
    const dots = (test) => this.marks.map(({ choice, at }) => (test(choice) ? circle(...at, size) : "")).join("");
    const crosses = this.marks.map(({ choice, at: [cx, cy] }) => (choice.infeasible ? `M${cx - 4} ${cy - 4}l8 8m0-8l-8 8` : ""));
    const unproven = steps.some(({ choice }) => !choice.proven && !choice.infeasible);
    const bounds = unproven ? line(steps.filter(({ choice }) => choice.bound), (it) => likelyOf(it.bound)) : [];

    const position = this.positionOf(chosen);
    const at = spot(steps[position].at, chosen);
    const text = chosen.demand ? demandText(likelyOf(chosen.demand), data.places) : "No plan";
    this.take(at[0] - 7, at[1] - 7, at[0] + 7, at[1] + 7, true);
    const label = this.labelBeside(text, at, "label chosen");
    svg.append(svgPath(planned.length > 1 ? "band" : "whisker", path([...low, ...high.reverse()])));
    if (total <= ceiling) {
      const name = `All demand${data.total[0] < data.total.at(-1) ? " (likely)" : ""}`;
      const middle = this.left + textWidth(name) / 2 + 6;
      svg.append(svgPath("line total", `M${this.left} ${y(total)}H${this.right}`), ...this.label(name, [[middle, y(total) + 15]], ""));
    }
    svg.append(
      svgPath("line cursor", `M${at[0]} ${bottom}V${at[1]}`),
      svgPath("line bound", path(bounds)),
      svgPath("line demand", path(line(planned, (it) => likelyOf(it.demand)))),
      svgPath("mark proven", dots((it) => it.proven)),
      svgPath("mark open", dots((it) => !it.proven && !it.infeasible)),
      svgPath("mark today", today ? `M${spot(today.at, today).join(" ")}m-4-4h8v8h-8Z` : ""),
      svgPath("impossible", crosses.join("")),
      svgPath("ring", circle(...at, 7)),
      this.hovered,
      ...label,
    );
    this.describe(chosen, position);
  }

  describe(chosen, position) {
    const { data } = this;
    const { adds } = this.steps[position];
    const added = adds === null ? "" : `. This step ${adds < 0 ? "costs" : "adds"} ${demandText(Math.abs(adds), data.places)}${data.total.length > 1 && adds >= 0 ? " to the most that a plan likely covers" : ""}`;
    const covers = chosen.demand && percent(likelyOf(chosen.demand) / likelyOf(data.total) || 0) + added;
    const text = `With ${chosen.limit}: ${covers || "no plan"}.`;
    byId("step").value = position;
    byId("step").setAttribute("aria-valuetext", text);
    byId("step-summary").textContent = text;
  }
}
