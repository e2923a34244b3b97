// Keeps the search in the page's address, so that reloading, Back and links all find it again.

import { byId } from './dom.js';

const FILTERS = ['category', 'posted', 'from', 'to', 'fresh', 'min-price', 'max-price', 'by', 'similarity'];

function addressOf({ text, like, photo, duplicates, size, open }) {
  const filters = FILTERS.map(byId).filter((control) => !control.parentElement.hidden);
  const parameters = new URLSearchParams([
    ...Object.entries({ q: text, like, photo: photo && 'yes', view: duplicates && 'duplicates' }),
    ...filters.map(({ id, value }) => [id, value]),
    ...Object.entries({ size, open }),
  ].filter(([, value]) => value));
  return parameters.size > 0 ? `?${parameters}` : '';
}

function setFilter(control, value) {
  // The categories are not known before the first reply.
  if (control.id === 'category' && ![...control.options].some((option) => option.value === value)) {
    control.add(new Option(value, value));
  }
  control.value = value;
  if (control.selectedIndex < 0) {
    control.selectedIndex = 0;
  }
}

/**
 * Records a query and the filters as they stand. A photo is too large for an address, so the tab's history holds it.
 *
 * @param inPlace whether Back is to skip what was shown until now
 */
export function remember(query, inPlace) {
  const address = addressOf(query);
  const same = address === location.search && query.photo === history.state?.photo;
  const record = (state) => history[inPlace || same ? 'replaceState' : 'pushState'](state, '', location.pathname + address);
  history.replaceState({ ...history.state, scroll: scrollY }, '');
  try {
    record({ photo: query.photo });
  } catch {
    // Some browsers limit the size of a state.
    record({});
  }
}

/** Sets the filters by the address. Returns its query, where the page stood, and whether its photo is not at hand. */
export function recall() {
  const parameters = new URLSearchParams(location.search);
  const get = (name) => parameters.get(name)?.trim() || undefined;
  const { photo, scroll } = history.state ?? {};
  FILTERS.forEach((id) => setFilter(byId(id), parameters.get(id) ?? ''));
  return {
    query: {
      text: get('q'),
      like: parameters.get('like') || undefined,
      photo,
      duplicates: get('view') === 'duplicates',
      size: Number.parseInt(get('size'), 10) || undefined,
      open: parameters.get('open') || undefined,
    },
    scroll,
    photoIsLost: parameters.has('photo') && !photo,
  };
}
