/** A chart with two axes, on which the mark nearest to the pointer can be chosen. */
class Chart {
  /** `choose` is called with the `choice` of a mark. */
  constructor(svg, choose) {
    Object.assign(this, { svg, marks: [], hovered: svgPath("ring hovered", "") });
    const nearest = (event) => {
      const at = pixelOf(event);
      return this.marks.reduce((best, mark) => (this.away(mark, at) < this.away(best, at) ? mark : best));
    };
    svg.addEventListener("click", (event) => choose(nearest(event).choice));
    svg.addEventListener("pointermove", (event) => {
      if (event.pointerType !== "touch") this.hovered.setAttribute("d", circle(...nearest(event).at, 9));
    });
    svg.addEventListener("pointerleave", () => this.hovered.setAttribute("d", ""));
  }

  away({ at }, [x, y]) {
    return Math.hypot(at[0] - x, at[1] - y);
  }

  static ticks([low, high], most, whole = false) {
    const step = Math.max(roundBelow((2.4 * (high - low)) / most), Number(whole));
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step + 0);
  }

  /** Millions and billions as "M" and "bn", if every tick is round enough for that. */
  static tickTexts(ticks) {
    const fits = ([size]) => ticks.at(-1) >= size && ticks.every((tick) => tick % (size / 100) === 0);
    const [size, unit] = [[1e9, " bn"], [1e6, " M"]].find(fits) ?? [1, ""];
    return ticks.map((tick) => (tick ? figure(tick / size) + unit : "0"));
  }

  /** Clears the chart and draws its axes. Each axis is { title, range, whole }. */
  frame(height, across, up, top = 26) {
    const width = widthFor(this.svg);
    const levels = Chart.ticks(up.range, 6);
    const texts = Chart.tickTexts(levels);
    const [left, right, bottom] = [Math.max(0, ...texts.map(textWidth)) + 10, width - 12, height - 40];
    const scale = ([low, high], from, to) => (value) => pixel(from + ((value - low) / (high - low)) * (to - from));
    const [x, y, take] = [scale(across.range, left, right), scale(up.range, bottom, top), labelRoom(width, height)];
    Object.assign(this, { x, y, take, width, left, right, top, bottom });
    take(0, 0, left - 4, height - 36, true);
    take(0, 0, textWidth(up.title) + 16, 16, true);

    const columns = Chart.ticks(across.range, (right - left) / 60, across.whole);
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.svg.replaceChildren(
      svgPath("grid", levels.map((it) => `M${left} ${y(it)}H${right}`).join("") + columns.map((it) => `M${x(it)} ${top}V${bottom + 4}`).join("")),
      ...levels.map((level, index) => svgText(texts[index], left - 6, y(level) + 4, "end")),
      ...Chart.tickTexts(columns).flatMap((text, index) => this.label(text, [[x(columns[index]), bottom + 17]], "")),
      svgText(`↑ ${up.title}`, 0, 12, "start", "axis"),
      svgText(`${across.title} →`, width, height - 5, "end", "axis"),
    );
  }

  /** At the first of some spots that is free, or nowhere. */
  label(text, spots, style = "label") {
    const half = textWidth(text) / 2 + 2;
    const inside = spots.map(([x, y]) => [clamp(x, half, this.width - half), y]);
    const spot = inside.find(([x, y]) => this.take(x - half, y - 11, x + half, y + 2));
    return spot ? [svgText(text, ...spot, "middle", style)] : [];
  }

  labelBeside(text, [x, y], style) {
    const aside = textWidth(text) / 2 + 13;
    const spots = [[x, y - 13], [x + aside, y + 4], [x - aside, y + 4], [x, y + 22], [x + aside, y - 11], [x - aside, y + 19]];
    return this.label(text, spots, style);
  }
}
