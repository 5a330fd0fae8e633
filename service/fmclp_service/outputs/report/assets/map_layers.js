// Each layer of the map is a few paths, however many dots and sites it holds.

// The values of `Cover` in dots.py.
const COVER = { none: 0, underHalf: 1, halfOrMore: 2, all: 3 };
const MOST_LABELS = 40;

function lengthText(length, map) {
  if (!map.earthRadius) return `${figure(length)} ${length === 1 ? "unit" : "units"}`;
  return length >= 1000 ? `${figure(length / 1000, 3)} km` : `${figure(length, 3)} m`;
}

function reachLayer(sites, view, map) {
  let discs = "";
  const inverted = [];
  for (const site of sites) {
    if (site.role === "closed" || !site.reach) continue;
    if (!map.earthRadius) {
      // A circle far larger than the map looks the same at any size, and huge ones draw badly.
      const farCorner = Math.hypot(...site.at) + view.width + view.height;
      const radius = Math.min(site.reach * view.scale, farCorner);
      if (view.shows(site.at, radius)) discs += circle(...site.at, radius);
      continue;
    }
    const halfway = Math.PI * map.earthRadius;
    const globe = circle(...view.toPixels([0, 0]), halfway * view.scale);
    const farthest = site.reach + Math.hypot(...site.place);
    const corners = farthest > halfway / 2 ? 360 : clamp(Math.round(site.reach * view.scale), 16, 180);
    const ring = polyline(ringOnGlobe(site, map.earthRadius, corners).map((place) => view.toPixels(place))) + "Z";
    // A reach that takes in the far side of the globe lies outside its ring.
    if (site.reach >= halfway) discs += globe;
    else if (farthest > halfway) inverted.push(svgPath("reach inverted", globe + ring));
    else discs += ring;
  }
  return [svgPath("reach", discs), ...inverted];
}

/** The places at a site's reach from it, in the azimuthal equidistant projection of projection.py. */
function ringOnGlobe({ place: [x, y], reach }, earthRadius, corners) {
  const { sin, cos, atan2, hypot, PI } = Math;
  const [away, angle, bearing] = [hypot(x, y) / earthRadius, reach / earthRadius, atan2(x, y)];
  return Array.from({ length: corners }, (_, corner) => {
    const turn = (2 * PI * corner) / corners;
    const outward = sin(away) * cos(angle) + cos(away) * sin(angle) * cos(turn);
    const sideways = sin(angle) * sin(turn);
    const up = cos(away) * cos(angle) - sin(away) * sin(angle) * cos(turn);
    const distance = earthRadius * atan2(hypot(outward, sideways), up);
    const direction = bearing + atan2(sideways, outward);
    return [distance * sin(direction), distance * cos(direction)];
  });
}

function dotLayer(dots, ringWidth) {
  let [covered, uncovered, outlines] = ["", "", ""];
  for (const { at: [x, y], radius, cover } of dots) {
    if (cover === COVER.all) {
      covered += circle(x, y, radius);
      if (radius > 3) outlines += circle(x, y, radius);
      continue;
    }
    uncovered += circle(x, y, Math.max(radius - ringWidth / 2, ringWidth));
    if (cover !== COVER.none) {
      const [turn, r] = [(2 * Math.PI * cover) / COVER.all, pixel(radius)];
      const end = `${pixel(x + r * Math.sin(turn))} ${pixel(y - r * Math.cos(turn))}`;
      covered += `M${pixel(x)} ${pixel(y)}v${-r}A${r} ${r} 0 ${Number(turn > Math.PI)} 1 ${end}Z`;
    }
  }
  return [svgPath("uncovered", uncovered), svgPath("covered", covered), svgPath("outline", outlines)];
}

function siteLayer(sites, size) {
  const square = ([x, y], r) => [[x - r, y - r], [x + r, y - r], [x + r, y + r], [x - r, y + r]];
  const diamond = ([x, y], r) => [[x, y - r], [x + r, y], [x, y + r], [x - r, y]];
  const outlines = (role, shape, radius) =>
    sites.map((site) => (site.role === role ? polyline(shape(site.at, radius)) + "Z" : "")).join("");
  // A closed site is hollow, so that the point on which it stands shows whether it is covered.
  const closed = outlines("closed", diamond, 1.45 * size);
  return [
    svgPath("casing", closed),
    svgPath("site closed", closed),
    svgPath("site shared", outlines("shared", square, size)),
    svgPath("site differs", outlines("differs", diamond, 1.35 * size)),
  ];
}

/** Names beside the sites, open ones first, as far as they fit without touching. */
function labelLayer(sites, view, size) {
  const open = sites.filter((site) => site.role !== "closed");
  if (open.length > MOST_LABELS) return [];
  const named = sites.length > MOST_LABELS ? open : [...open, ...sites.filter((site) => site.role === "closed")];
  const take = labelRoom(view.width, view.height);
  take(view.width - 104, view.height - 52, view.width, view.height, true); // the zoom buttons
  take(0, view.height - 36, 130, view.height, true); // the scale bar
  for (const { at: [x, y] } of named) take(x - size, y - size, x + size, y + size, true);
  return named.flatMap(({ name, role, at: [x, y] }) => {
    const letters = [...name];
    const text = letters.length > 22 ? `${letters.slice(0, 12).join("")}…${letters.slice(-8).join("")}` : name;
    const [half, gap] = [textWidth(text) / 2, size + 5];
    const spots = [[x + gap + half, y], [x - gap - half, y], [x, y - gap - 6], [x, y + gap + 6]];
    const spot = spots.find(([cx, cy]) => take(cx - half, cy - 7, cx + half, cy + 7));
    return spot ? [svgText(text, spot[0], spot[1] + 4, "middle", `label ${role}`)] : [];
  });
}

function scaleBar(view, map) {
  const length = roundBelow(Math.min(120, view.width / 3) / view.scale);
  const [text, width, y] = [lengthText(length, map), length * view.scale, view.height - 10];
  return svgNode(
    "g",
    { id: "scale" },
    svgNode("rect", { class: "backdrop", x: 4, y: y - 22, width: Math.max(width, textWidth(text) + 4) + 12, height: 28, rx: 4 }),
    svgPath("scale-bar", `M10 ${y - 5}v5h${pixel(width)}v-5`),
    svgText(text, 14, y - 7, "start", "label"),
  );
}
