// Reads and arranges the row of filters.

import { byId } from './dom.js';

const DAY = 86_400_000;

const number = (id) => (byId(id).value === '' ? undefined : Number(byId(id).value));
const localTime = (id, time) => (byId(id).value ? new Date(`${byId(id).value}T${time}`).toJSON() : undefined);

function period() {
  const posted = byId('posted').value;
  if (posted === 'dates') {
    return { from: localTime('from', '00:00:00'), to: localTime('to', '23:59:59.999') };
  }
  return posted ? { from: new Date(Date.now() - posted * DAY).toJSON() } : {};
}

/** The filters as the server takes them. Those that are not set are undefined. */
export function readFilters() {
  return {
    category: byId('category').value || undefined,
    minPrice: number('min-price'),
    maxPrice: number('max-price'),
    ...period(),
  };
}

/** The age in days at which an ad counts half as much, or undefined if age does not count. */
export const readHalfLife = () => number('fresh');

export function clearFilters() {
  for (const id of ['category', 'posted', 'min-price', 'max-price']) {
    byId(id).value = '';
  }
}

/** Shows the controls that apply. */
export function arrangeFilters(duplicates) {
  document.querySelectorAll('.dates').forEach((label) => { label.hidden = byId('posted').value !== 'dates'; });
  document.querySelectorAll('.grouping').forEach((label) => { label.hidden = !duplicates; });
  document.querySelectorAll('.ranking').forEach((label) => { label.hidden = duplicates; });
  byId('view-ads').ariaPressed = !duplicates;
  byId('view-duplicates').ariaPressed = duplicates;
}

export function offerCategories(categories) {
  const select = byId('category');
  const chosen = select.value;
  const names = chosen && !categories.includes(chosen) ? [chosen, ...categories] : categories;
  select.replaceChildren(new Option('All', ''), ...names.map((name) => new Option(name, name)));
  select.value = chosen;
  byId('categories').replaceChildren(...categories.map((name) => new Option(name, name)));
}
