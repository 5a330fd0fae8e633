// The same guards as in the service's CSV export: no id runs as a formula or starts a new cell.

function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^([\t\r\n]|\s*[=+\-@])/.test(value) && !/^-\d+$/.test(value) ? `'${value}` : value;
  return /[,;\t"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function sitesAsCsv(open, { columns, degrees }) {
  const sites = [...open].sort((a, b) => a.order - b.order);
  const fields = [
    ["order", (site) => site.order],
    ["site", (site) => site.name],
  ];
  if (sites.some((site) => site.coordinates)) {
    const axes = degrees ? { lat: 1, lon: 0 } : { x: 0, y: 1 };
    fields.push(...Object.entries(axes).map(([name, axis]) => [name, (site) => site.coordinates?.[axis]]));
  }
  if (sites.some((site) => site.group !== null)) fields.push(["group", (site) => site.group]);
  fields.push(["required", (site) => site.required]);
  for (const [field, names] of Object.entries(columns)) {
    fields.push(...names.map((name, k) => [name, (site) => site[field]?.[k]]));
  }
  if (sites.some((site) => site.existing)) fields.push(["existing", (site) => site.existing]);
  if (sites.some((site) => site.address)) fields.push(["address", (site) => site.address]);
  if (sites.some((site) => site.vehicles)) fields.push(["vehicles", (site) => site.vehicles]);
  const rows = [fields.map(([name]) => name), ...sites.map((site) => fields.map(([, of]) => csvCell(of(site))))];
  return rows.map((cells) => `${cells.join(",")}\r\n`).join("");
}

function saveCsv(name, text) {
  const link = htmlNode("a");
  // Without the byte order mark, Excel takes UTF-8 for the local code page.
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv;charset=utf-8" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
