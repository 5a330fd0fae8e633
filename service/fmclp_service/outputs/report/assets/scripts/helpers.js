"use strict";
// The scripts of this folder are joined into one, in the order that bundle.py gives.
// Users' text reaches the page through text nodes alone, never as markup.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// The browser lays a page out for paper only after the script has drawn for it.
const paper = { inUse: false, width: 690, mapHeight: 400 };
// A page in a hidden or collapsed frame has no width of its own.
const widthFor = (svg) => (paper.inUse ? paper.width : Math.max(svg.getBoundingClientRect().width, 240));

function pixelOf(event) {
  const frame = event.currentTarget.getBoundingClientRect();
  return [event.clientX - frame.left, event.clientY - frame.top];
}

/** `kind` is a tag, with any classes after dots. */
function htmlNode(kind, ...children) {
  const [tag, ...styles] = kind.split(".");
  const node = document.createElement(tag);
  if (styles.length) node.classList.add(...styles);
  node.append(...children);
  return node;
}

function svgNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const svgPath = (style, d) => svgNode("path", { class: style, d });
const svgText = (text, x, y, anchor, style = "") =>
  svgNode("text", { x, y, "text-anchor": anchor, class: style }, text);

const pixel = (value) => Math.round(value * 100) / 100;
const polyline = (points) => "M" + points.map(([x, y]) => `${pixel(x)} ${pixel(y)}`).join("L");

function circle(x, y, radius) {
  const r = pixel(radius);
  return `M${pixel(x - r)} ${pixel(y)}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0Z`;
}

/** Reads what `pack` in packing.py wrote, as a function from index to value. */
function unpack([palette, text]) {
  const [bytes, bits] = [atob(text), 32 - Math.clz32(Math.max(palette.length - 1, 0))];
  return (index) => {
    const at = index * bits;
    const pair = bytes.charCodeAt(at >> 3) | (bytes.charCodeAt((at >> 3) + 1) << 8);
    return palette[(pair >> (at & 7)) & ((1 << bits) - 1)];
  };
}

function figure(value, places = 20, fewestPlaces = 0) {
  if (value !== 0 && Math.abs(value) < 1e-9) return String(Number(value.toPrecision(7)));
  const digits = { minimumFractionDigits: fewestPlaces, maximumFractionDigits: Math.min(places, 20) };
  return Number(value.toPrecision(14)).toLocaleString("en-US", digits);
}

/** As `DemandFormat` in wording.py writes it. */
function demandText(value, places) {
  if (places > 12) return figure(Number(value.toPrecision(8)));
  return value && Math.abs(value) < 0.5 * 10 ** -places ? figure(Number(value.toPrecision(2))) : figure(value, places, places);
}

function percent(share) {
  if (share <= 0 || share > 1 - 1e-12) return share > 0 ? "100%" : "0%";
  return share < 0.001 ? "<0.1%" : share > 0.999 ? ">99.9%" : `${(100 * share).toFixed(1)}%`;
}

const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const span = (low, high) => (low === high ? figure(low) : `${figure(low)} to ${figure(high)}`);

/** The likely one of a fuzzy number's one, three or four values: of a flat top, its low end. */
const likelyOf = (number) => number[(number.length - 1) >> 1];

function estimate(number) {
  const [likely, whole] = [span(likelyOf(number), number[number.length >> 1]), span(number[0], number.at(-1))];
  return likely === whole ? likely : `${likely} (${whole})`;
}

/** The largest of 1, 2 or 5 times a power of ten that is at most `limit`. */
function roundBelow(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}

/** Hands out room for labels: says whether a box is still free, and takes it if so. */
function labelRoom(width, height) {
  const taken = [];
  return (left, top, right, bottom, force = false) => {
    const inside = left >= 0 && top >= 0 && right <= width && bottom <= height;
    const free = force || (inside && !taken.some(([l, t, r, b]) => left < r && l < right && top < b && t < bottom));
    if (free) taken.push([left, top, right, bottom]);
    return free;
  };
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width;
