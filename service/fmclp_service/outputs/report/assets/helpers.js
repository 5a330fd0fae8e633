"use strict";
// The scripts of this folder are joined into one, in the order that page.py gives.
// Users' text reaches the page through text nodes alone, never as markup.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
// A page in a hidden or collapsed frame has no width of its own.
const widthFor = (svg) => Math.max(svg.parentNode.clientWidth, 240);

function htmlNode(tag, ...children) {
  const node = document.createElement(tag);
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
function unpack(text, bits) {
  const bytes = atob(text);
  return (index) => (bytes.charCodeAt((index * bits) >> 3) >> ((index * bits) & 7)) & ((1 << bits) - 1);
}

function figure(value, places = 20) {
  if (value !== 0 && Math.abs(value) < 1e-9) return String(Number(value.toPrecision(7)));
  return Number(value.toPrecision(14)).toLocaleString("en-US", { maximumFractionDigits: Math.min(places, 20) });
}

const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
const span = (low, high, places) => (low === high ? figure(low, places) : `${figure(low, places)} to ${figure(high, places)}`);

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
