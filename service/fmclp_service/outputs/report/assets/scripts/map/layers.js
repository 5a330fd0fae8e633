// Each layer of the map is a few paths, however many dots and sites it holds.

const MOST_PINS = 150;
const MOST_NAMES = 12;
const GRADES = ["surely", "likely", "possibly"];

function lengthText(length, globe) {
  if (!globe) return `${figure(length)} ${length === 1 ? "unit" : "units"}`;
  return length >= 1000 ? `${figure(length / 1000, 2)} km` : `${figure(length, length < 10 ? 3 : 0)} m`;
}

/** `discs` are pairs of a site and a distance. */
function reachLayer(style, discs, view, globe) {
  let outlines = "";
  const inverted = [];
  for (const [{ at, place }, reach] of discs) {
    if (!reach) continue;
    if (!globe) {
      // A circle far larger than the map looks the same at any size, and huge ones draw badly.
      const radius = Math.min(reach * view.scale, Math.hypot(...at) + view.width + view.height);
      if (view.shows(at, radius)) outlines += circle(...at, radius);
      continue;
    }
    const halfway = Math.PI * globe.radius;
    const farthest = reach + Math.hypot(...place);
    const bent = farthest > halfway / 2;
    if (!bent && !view.shows(at, 2 * reach * view.scale)) continue;
    const world = circle(...view.toPixels([0, 0]), halfway * view.scale);
    const corners = bent ? 360 : clamp(Math.round(reach * view.scale), 10, 180);
    const ring = polyline(globe.ring(place, Math.min(reach, halfway), corners).map((it) => view.toPixels(it))) + "Z";
    // A reach that takes in the far side of the globe lies outside its ring.
    if (reach >= halfway) outlines += world;
    else if (farthest > halfway) inverted.push(svgPath(`${style} inverted`, world + ring));
    else outlines += ring;
  }
  return [svgPath(style, outlines), ...inverted];
}

/** The part of a dot between two percentages, clockwise from the top. */
function wedge([x, y], radius, from, to) {
  if (to - from === 100) return circle(x, y, radius);
  const r = pixel(radius);
  const rim = (share) => `${pixel(x + r * Math.sin((Math.PI * share) / 50))} ${pixel(y - r * Math.cos((Math.PI * share) / 50))}`;
  return `M${pixel(x)} ${pixel(y)}L${rim(to)}A${r} ${r} 0 ${Number(to - from > 50)} 0 ${rim(from)}Z`;
}

/** A dot's `cover` has the percentages that are covered surely, at least likely, and at least possibly. */
function dotLayer(dots, ringWidth) {
  const paths = { empty: "", unjudged: "", uncovered: "", possibly: "", "possibly-edge": "", surely: "", likely: "", outline: "" };
  for (const { at, radius, cover, hasDemand } of dots) {
    if (!hasDemand || !cover) {
      paths[hasDemand ? "unjudged" : "empty"] += circle(...at, hasDemand ? radius : Math.min(radius, 2));
      continue;
    }
    if (cover.at(-1) < 100) paths.uncovered += circle(...at, radius - ringWidth / 2);
    else if (radius > 3 && cover[1] !== 0) paths.outline += circle(...at, radius);
    cover.forEach((to, grade) => {
      const from = cover[grade - 1] ?? 0;
      if (to > from) paths[GRADES[grade]] += wedge(at, radius, from, to);
    });
    if (cover[1] === 0 && cover[2] === 100) paths["possibly-edge"] += circle(...at, radius);
  }
  return Object.entries(paths).map(([style, outline]) => svgPath(style, outline));
}

const SHADES = [0.2, 0.38, 0.58, 0.8, 1];

/** Each shade holds about as much of the demand. Where a square has few cells, their number must not show. */
function shade(dots, byMean) {
  const density = (dot) => dot.weight / (byMean ? dot.count : 1);
  const total = dots.reduce((sum, dot) => sum + dot.weight, 0);
  let below = 0;
  for (const dot of [...dots].sort((a, b) => density(a) - density(b))) {
    dot.shade = clamp(Math.floor(SHADES.length * Math.sqrt((below + dot.weight / 2) / total)), 0, SHADES.length - 1);
    below += dot.weight;
  }
}

/** A raster's squares, each in the colour of the greater part of its demand. Any loss shows. */
function shadedLayer(dots, [width, height]) {
  const paths = new Map();
  for (const { at: [x, y], cover, gained, lost, shade } of dots) {
    const grade = cover ? (GRADES[cover.findIndex((share) => share >= 50)] ?? "uncovered") : "unjudged";
    const key = lost > 0 ? `lost ${Math.max(shade, 2)}` : `${gained >= 50 ? "gained" : grade} ${shade}`;
    paths.set(key, `${paths.get(key) ?? ""}M${pixel(x - width / 2)} ${pixel(y - height / 2)}H${pixel(x + width / 2)}V${pixel(y + height / 2)}H${pixel(x - width / 2)}Z`);
  }
  return [...paths].map(([key, d]) => {
    const [style, shade] = key.split(" ");
    return svgNode("path", { class: `${style} shaded`, d, "fill-opacity": SHADES[shade] });
  });
}

/** Over the dots. A loss has a shape of its own, and is never too small to see. */
function turnoverLayer(dots) {
  const gained = dots.filter((dot) => dot.gained > 0).map(({ at, radius, gained }) => wedge(at, radius, 0, gained));
  const lost = dots.filter((dot) => dot.lost > 0).map(({ at: [x, y], radius }) => {
    const r = Math.max(1.3 * radius, 4);
    return `${polyline([[x - r, y], [x, y - r], [x + r, y], [x, y + r]])}Z`;
  });
  return [svgPath("gained", gained.join("")), svgPath("lost", lost.join(""))];
}

/** A square for a site that stays, and a cross for one that closes. */
function existingLayer(sites, size) {
  const drawn = (role, shape) => sites.filter((site) => site.role === role).map(({ at: [x, y] }) => shape(pixel(x), pixel(y))).join("");
  const [half, arm] = [pixel(1.5 * size), pixel(Math.max(1.7 * size, 3))];
  const squares = drawn("kept", (x, y) => `M${x} ${y}m${-half} ${-half}h${2 * half}v${2 * half}h${-2 * half}Z`);
  const crosses = drawn("shut", (x, y) => `M${x} ${y}m${-arm} ${-arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`);
  return [svgPath("shut-casing", crosses), svgPath("shut", crosses), svgPath("site kept", squares)];
}

function pin({ at: [x, y], label, role }, half) {
  const outline = `M0 0l-4-6H${3 - half}q-3 0-3-3v-10q0-3 3-3H${half - 3}q3 0 3 3v10q0 3-3 3H4Z`;
  const transform = `translate(${pixel(x)} ${pixel(y)})`;
  return svgNode("g", { class: "pin", transform }, svgPath(`site ${role}`, outline), svgText(label, 0, -10, "middle"));
}

/** A numbered pin for each new site, the first to be built first, as far as they fit; a pin's tip for the rest. */
function siteLayer(sites, found, size, take) {
  const [pins, tips, pinned] = [[], { steady: "", differs: "" }, []];
  for (const site of new Set([...sites.filter((it) => it === found), ...sites])) {
    const [x, y] = site.at;
    const half = site === found || sites.length <= MOST_PINS ? Math.max(0.46 * textWidth(site.label) + 3.5, 8) : 0;
    site.pinned = half > 0 && take(x - half + 1, y - 21, x + half - 1, y - 6, site === found);
    if (site.pinned) pins.push(pin(site, half)), pinned.push([site, half]);
    else tips[site.role] += `${polyline([[x - 1.4 * size, y - 2.6 * size], [x + 1.4 * size, y - 2.6 * size], [x, y]])}Z`;
  }
  // Only real names help: a code beside the number would confuse.
  const named = sites.length <= MOST_NAMES && sites.every(({ name }) => /^\p{L}{3}\D*$/u.test(name));
  const names = (named ? pinned : []).flatMap(([{ name, label, at: [x, y] }, half]) => {
    if (name === label || name.length > 16) return [];
    const width = textWidth(name);
    const left = [x + half + 3, x - half - 3 - width].find((it) => take(it, y - 21, it + width, y - 7));
    return left === undefined ? [] : [svgText(name, left + width / 2, y - 10, "middle", "label")];
  });
  const small = Object.entries(tips).map(([role, outline]) => svgPath(`site small ${role}`, outline));
  return { small, pins: [...pins.reverse(), ...names] };
}

/** The number of vehicles, at the foot of each site. */
function vehicleLayer(sites, take) {
  const stations = sites.filter((site) => site.vehicles);
  return (stations.length <= MOST_PINS ? stations : []).map(({ at: [x, y], vehicles }) => {
    const text = `×${figure(vehicles)}`;
    const width = 0.85 * textWidth(text) + 5;
    const left = [x + 5, x - 5 - width].find((it) => take(it, y - 3, it + width, y + 10)) ?? x + 5;
    const box = svgNode("rect", { x: pixel(left), y: pixel(y - 3), width: pixel(width), height: 13, rx: 3 });
    return svgNode("g", { class: "vehicles" }, box, svgText(text, left + width / 2, y + 7, "middle"));
  });
}

/** Hollow, so that the point on which such a site stands shows whether it is covered. */
function closedLayer(sites, size) {
  const r = pixel(3 * size);
  const outline = sites.map(({ at: [x, y] }) => `M${pixel(x)} ${pixel(y - r)}l${r} ${r} ${-r} ${r} ${-r} ${-r}Z`).join("");
  return [svgPath("casing", outline), svgPath("closed", outline)];
}

/** The discs go under the dots, whose colours they must not tint, and the letters over them. */
function gapLayer(gaps, view, margin, take) {
  const [discs, letters] = [[], []];
  gaps.forEach((gap, index) => {
    if (!gap) return;
    const [[x, y], radius] = [view.toPixels(gap), gap[2] * view.scale + margin];
    if (!view.shows([x, y], radius)) return;
    const aside = (radius + 4) / Math.SQRT2;
    const spots = [[x + aside, y - aside], [x - aside, y - aside], [x + aside, y + aside], [x - aside, y + aside]];
    if (radius > 24) spots.unshift([x, y]);
    const spot = spots.find(([cx, cy]) => take(cx - 8, cy - 8, cx + 8, cy + 8)) ?? spots[0];
    const letter = [svgNode("circle", { r: 8.5 }), svgText(String.fromCharCode(65 + index), 0, 4, "middle")];
    discs.push(svgPath("gap", circle(x, y, radius)));
    letters.push(svgNode("g", { class: "gap-letter", transform: `translate(${spot.map(pixel)})` }, ...letter));
  });
  return { discs, letters };
}

function scaleBar(view, globe) {
  const length = roundBelow(Math.min(120, view.width / 3) / view.scale);
  const [text, width, y] = [lengthText(length, globe), length * view.scale, view.height - 10];
  return svgNode(
    "g",
    { id: "scale" },
    svgNode("rect", { class: "backdrop", x: 4, y: y - 22, width: Math.max(width, textWidth(text) + 4) + 12, height: 28, rx: 4 }),
    svgPath("scale-bar", `M10 ${y - 5}v5h${pixel(width)}v-5`),
    svgText(text, 14, y - 7, "start", "label"),
  );
}
