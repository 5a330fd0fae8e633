/** A row of `SiteList` in site_list.py. */
function siteFrom([name, x, y, kind, timesOpen, address], kinds) {
  const [required, group, cost, capacity, reach, vehiclesToday] = kinds[kind];
  return { name, address, coordinates: x === null ? null : [x, y], timesOpen, required, existing: vehiclesToday > 0, vehiclesToday, group, cost, capacity, reach };
}

/**
 * The sites of a choice: `open`, the new ones first and in the order to build them; `shut`, the existing ones that it
 * closes; and `closed`, the new ones of the first plan that it does without.
 */
function sitesOf(choice, data) {
  const { rows, kinds, ownNumbers } = data.sites;
  const at = (index) => siteFrom(rows[index], kinds);
  const indices = (it) => new Set(it.detail?.sites.map(([index]) => index));
  const [here, first, width] = [indices(choice), indices(data.choices[0]), data.total.length];
  const open = (choice.detail?.sites ?? []).map(([index, order, others, ...figures], position) => {
    const site = at(index);
    const [gain, loss, load] = [0, 1, 2].map((part) => figures.slice(part * width, (part + 1) * width));
    const steady = choice.number ? site.timesOpen === data.plans : first.has(index);
    const [role, label] = [site.existing ? "kept" : steady ? "steady" : "differs", ownNumbers || site.existing ? site.name : String(position + 1)];
    const alternatives = others.map(([other, change]) => ({ ...at(other), change }));
    return { ...site, order, turn: position + 1, role, label, gain, loss, load: load.length ? load : null, alternatives, vehicles: choice.detail.vehicles?.[position] };
  });
  const shut = (choice.detail?.closed ?? []).map((index) => ({ ...at(index), role: "shut", label: rows[index][0] }));
  const closed = choice.number && choice.detail ? [...first].filter((index) => !here.has(index)).map(at) : [];
  return { open, shut, closed: closed.filter((site) => !site.existing).map((site) => ({ ...site, role: "closed" })) };
}
