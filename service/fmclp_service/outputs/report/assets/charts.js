// Two views of the same figures. Plans often differ by a hundredth of their spread, which the
// first view cannot show, so the second draws only their distance from the ideal point.

const CHART_HEIGHT = 240;

function ticks(low, high, most) {
  const step = roundBelow((2.5 * (high - low)) / most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function startChart(svg, plans) {
  const width = widthFor(svg);
  svg.setAttribute("viewBox", `0 0 ${width} ${CHART_HEIGHT}`);
  svg.classList.toggle("crowded", plans.length > 20);
  svg.replaceChildren();
  return width;
}

/** A line per plan, each of which can be clicked, with the chosen one and the ideal point on top. */
function planLines(data, chosen, outline, choose) {
  const targets = data.plans.map((plan, index) => {
    const target = svgPath("line target", outline(plan.demand));
    target.append(svgNode("title", {}, `Plan ${plan.number}`));
    target.addEventListener("click", () => choose(index));
    return target;
  });
  return [
    ...data.plans.filter((plan) => plan !== chosen).map((plan) => svgPath("line other", outline(plan.demand))),
    svgPath("line chosen", outline(chosen.demand)),
    svgPath("line ideal", outline(data.ideal)),
    ...targets,
  ];
}

/** Each plan's covered demand as a fuzzy number: amount across, plausibility up. */
function drawShapes(svg, data, chosen, choose) {
  const width = startChart(svg, data.plans);
  const [left, right, top, bottom] = [26, width - 8, 26, CHART_HEIGHT - 40];
  let [low, high] = [Math.min(...data.plans.map((plan) => plan.demand[0])), data.ideal.at(-1)];
  if (low === high) [low, high] = [0, data.total.at(-1) || 1];
  const pad = (high - low) / 16;
  [low, high] = [Math.max(low - pad, 0), high + pad];
  const x = (value) => left + ((value - low) / (high - low)) * (right - left);
  const corners = (number) => number.map((value, k) => [x(value), bottom - data.memberships[k] * (bottom - top)]);
  const outline = (number) => polyline(corners(number));
  const take = labelRoom(width, CHART_HEIGHT);
  const label = (text, centre, y, style) => {
    const half = textWidth(text) / 2 + 3;
    const middle = clamp(centre, half, width - half);
    return take(middle - half, y - 11, middle + half, y + 2) ? [svgText(text, middle, y, "middle", style)] : [];
  };

  svg.append(svgPath("grid", `M${left} ${top}H${right}M${left} ${bottom}H${right}`));
  for (const tick of ticks(low, high, width / 80)) {
    svg.append(svgPath("grid", `M${x(tick)} ${top}V${bottom + 4}`), ...label(figure(tick), x(tick), bottom + 17));
  }
  const side = svgText("Plausibility →", 0, 0, "middle");
  side.setAttribute("transform", `translate(13 ${(top + bottom) / 2}) rotate(-90)`);
  svg.append(side);
  svg.append(svgPath("area", outline(chosen.demand)), ...planLines(data, chosen, outline, choose));
  svg.append(svgPath("covered", corners(chosen.demand).map((corner) => circle(...corner, 4)).join("")));

  const { demand } = chosen;
  const last = demand.length - 1;
  const [from, to] = [demand[last >> 1], demand[(last + 1) >> 1]];
  const spreads = demand[0] < demand[last];
  svg.append(...label(`${spreads ? "Most likely " : ""}${span(from, to, data.places)}`, x((from + to) / 2), top - 9, "label chosen"));
  if (!spreads) return;
  for (const [text, value] of [["At worst", demand[0]], ["At best", demand[last]]]) {
    svg.append(...label(`${text} ${figure(value, data.places)}`, x(value), bottom + 33, "label chosen"));
  }
}

/** How far each plan lies below the ideal point, component by component. */
function drawGaps(svg, data, chosen, choose) {
  const width = startChart(svg, data.plans);
  const gaps = (number) => number.map((value, k) => Math.max(data.ideal[k] - value, 0));
  const deepest = Math.max(...data.plans.flatMap((plan) => gaps(plan.demand))) * 1.08 || 1;
  const levels = ticks(0, deepest, 6).map((gap) => [gap, gap ? `−${figure(gap)}` : "Ideal"]);
  const left = Math.max(...levels.map(([, text]) => textWidth(text))) + 14;
  const [right, top, bottom, last] = [width - 58, 26, CHART_HEIGHT - 40, data.ideal.length - 1];
  const x = (k) => left + (k / last) * (right - left);
  const y = (gap) => top + (gap / deepest) * (bottom - top);
  const corners = (number) => gaps(number).map((gap, k) => [x(k), y(gap)]);

  for (const [gap, text] of levels) {
    svg.append(svgPath("grid", `M${left} ${y(gap)}H${right}`), svgText(text, left - 10, y(gap) + 4, "end"));
  }
  svg.append(svgPath("grid", data.ideal.map((_, k) => `M${x(k)} ${top}V${bottom + 4}`).join("")));
  ["At worst", "Most likely", "At best"].forEach((text, index) => {
    svg.append(svgText(text, x((index * last) / 2), bottom + 17, "middle"));
  });
  svg.append(...planLines(data, chosen, (number) => polyline(corners(number)), choose));
  svg.append(svgPath("covered", corners(chosen.demand).map((corner) => circle(...corner, 4)).join("")));
  const take = labelRoom(width, CHART_HEIGHT);
  for (const plan of new Set([chosen, ...data.plans])) {
    const end = corners(plan.demand)[last][1];
    const style = plan === chosen ? "label chosen" : "";
    if (take(right, end - 6, width, end + 6)) svg.append(svgText(`Plan ${plan.number}`, right + 8, end + 4, "start", style));
  }
}
