// The page's state, and what each control does to it.

import { recall, remember } from './address.js';
import { base64Of, call, photoOf, readPhoto } from './api.js';
import { adList, groupList, notice, titleOf } from './cards.js';
import { byId, count, element, onSubmit } from './dom.js';
import { arrangeFilters, clearFilters, offerCategories, readFilters, readHalfLife } from './filters.js';
import { timeline } from './timeline.js';

const NO_SEARCH = { fields: [], plans: [] };

/**
 * What is shown: duplicates, ads like the one of an id, or ads by a text and a photo, each optional.
 * With a size it is more than a page, and open is the id of an ad whose group is shown whole.
 */
let query = {};
let overview;
let toWithdraw;

/** The ids of the ads on the page. They keep their places when more are shown. */
let shownIds = [];

/** Counts the updates, so that a slow reply cannot replace a later one. */
let latest = 0;

const actions = {
  like: (ad) => showAndFocus({ like: ad.id }),
  open: (group, ads) => extend({ open: ads[0].id }, (results) => results.querySelectorAll('.group')[group]?.querySelectorAll('.ad')[ads.length]),
  withdraw(ad) {
    toWithdraw = ad;
    byId('withdraw').querySelector('.subject').textContent = titleOf(ad);
    byId('withdraw').showModal();
  },
};

function heading({ duplicates, like, text, photo }, model) {
  if (duplicates) return 'Duplicate groups';
  if (like) return model ? `More like “${titleOf(model)}”` : 'More like one ad';
  if (photo) return text ? `“${text}”, like your photo` : 'Like your photo';
  return text ? `Nearest to “${text}”` : 'Newest ads';
}

/** The model is the ad that the others are like, once that is known. */
function drawQuery(model) {
  const src = query.photo ?? (model && photoOf(model));
  const onclick = () => showAndFocus({ text: query.text });
  byId('heading').textContent = heading(query, model);
  document.title = `${heading(query, model)} · Freshet Classifieds`;
  byId('clue').hidden = !query.photo && !query.like;
  byId('clue').replaceChildren(
    src ? element('img', { src, alt: '' }) : '', element('button', { className: 'quiet', onclick }, 'Remove'));
  arrangeFilters(Boolean(query.duplicates));
}

function nothingFound(title, filters, advice) {
  if (Object.values(filters).every((value) => value === undefined)) {
    return notice(title, advice);
  }
  return notice(title, 'Nothing passes these filters.', 'Clear the filters', () => {
    clearFilters();
    showAndFocus(firstPage());
  });
}

const firstPage = () => ({ ...query, size: undefined, open: undefined });

/** A list with the way to the rest, if it is not all. */
function withMore(list, shown, total, noun, selector) {
  const size = (query.size ?? overview.page) + overview.page;
  const onclick = () => extend({ size: Math.min(size, overview.maxSize) }, (results) => results.querySelectorAll(selector)[shown]);
  if (shown < total) {
    list.append(element('p', { id: 'more' }, query.size >= overview.maxSize
      ? `These are the first ${count(shown, noun)}. A filter brings others into view.`
      : element('button', { onclick }, `Show ${Math.min(overview.page, total - shown)} more`)));
  }
  return list;
}

async function findAds({ text, photo, like, size }, filters, shown) {
  const clues = { text, photo: base64Of(photo), like };
  const search = await call('POST', 'search', { ...filters, ...clues, halfLife: readHalfLife(), size, shown });
  const { ads, total } = search;
  return {
    search,
    ids: ads.map(({ id }) => id),
    status: `${ads.length} of ${count(total, 'ad')}`,
    draw: () => (ads.length > 0 ? withMore(adList(ads, actions), ads.length, total, 'ad', '.ad')
      : nothingFound('No ads found', filters, 'Post one, and it can be found at once.')),
  };
}

async function findDuplicates({ size, open }, filters) {
  const { groups, total } = await call('POST', 'duplicates',
    { ...filters, by: byId('by').value, similarity: Number(byId('similarity').value), size, open });
  return {
    search: NO_SEARCH,
    status: `${groups.length} of ${count(total, 'group')}`,
    draw: () => (groups.length > 0 ? withMore(groupList(groups, actions, open), groups.length, total, 'group', '.group')
      : nothingFound('No duplicates', filters, 'A lower similarity finds looser groups.')),
  };
}

async function readOverview() {
  overview = await call('GET', 'overview');
  offerCategories(overview.categories);
  document.body.classList.toggle('sample', Boolean(overview.credit));
  document.body.classList.toggle('without-photos', overview.photos === 0);
  byId('credit').hidden = !overview.credit;
  byId('credit').textContent = `The sample’s listings are generated, and nothing is for sale. Photos: ${overview.credit}.`;
}

function drawFailure(failure, label, retry) {
  const content = notice('That did not work', failure.message, label, retry);
  content.role = 'alert';
  byId('results').replaceChildren(content);
  byId('status').textContent = '';
}

/**
 * Draws a query's results, and says whether it has, or undefined if a later query has taken over.
 * News, if any, stands before their number, and the ads with the ids in shown come first.
 */
async function draw(next, news, shown) {
  const update = ++latest;
  query = next;
  drawQuery();
  byId('results').ariaBusy = true;
  byId('status').textContent = 'Searching…';
  try {
    if (!overview || news) {
      await readOverview();
    }
    if (overview.photos === 0) {
      byId('by').value = 'text';
    }
    const filters = readFilters();
    const found = await (next.duplicates ? findDuplicates(next, filters) : findAds(next, filters, shown));
    const stages = await call('GET', 'stages').then(
      (all) => timeline(all, found.search, filters),
      (failure) => element('p', { className: 'error' }, failure.message));
    if (update === latest) {
      shownIds = found.ids ?? [];
      drawQuery(found.search.like);
      byId('results').replaceChildren(found.draw());
      byId('timeline').replaceChildren(stages);
      byId('status').textContent = news ? `${news} ${found.status}` : found.status;
      return true;
    }
  } catch (failure) {
    if (update === latest) {
      drawFailure(failure, 'Try again', () => showAndFocus(query));
      return false;
    }
  } finally {
    if (update === latest) {
      byId('results').ariaBusy = false;
    }
  }
  return undefined;
}

/** Goes to a query, so that Back leads to the one before. */
function show(next, news) {
  arrangeFilters(Boolean(next.duplicates));
  remember(next);
  return draw(next, news);
}

/** Shows more of the same, and moves the keyboard to the first new element, which find picks from the results. */
async function extend(more, find) {
  const next = { ...query, ...more };
  remember(next, true);
  byId('text').value = next.text ?? '';
  if (await draw(next, undefined, shownIds)) {
    (find(byId('results')) ?? byId('heading')).focus();
  }
}

/** Shows what the address says. */
async function restore() {
  const { query: next, scroll, photoIsLost } = recall();
  byId('text').value = next.text ?? '';
  if (await draw(next, photoIsLost && 'A link does not carry its photo.') && scroll !== undefined) {
    scrollTo(0, scroll);
  }
}

/** For a control that is about to be replaced, so that the keyboard keeps its place. */
function showAndFocus(next, news) {
  byId('text').value = next.text ?? '';
  show(next, news);
  byId('heading').focus();
}

const typed = () => byId('text').value.trim() || undefined;

byId('search').addEventListener('submit', (event) => {
  event.preventDefault();
  show({ text: typed(), photo: query.photo });
});

byId('photo').addEventListener('change', async ({ target }) => {
  const [file] = target.files;
  try {
    if (file && await show({ text: typed(), photo: await readPhoto(file, overview?.maxPhotoBytes) }) === false) {
      // A photo that could not be searched is no part of the next search.
      query = { text: query.text };
      remember(query, true);
      drawQuery();
    }
  } catch (failure) {
    drawFailure(failure, 'Back to the ads', () => showAndFocus(query));
  }
  // Choosing the same file again must count as a change.
  target.value = '';
});

/** The first page of what is shown, or of the words in the box if those have changed since. */
const asTyped = () => (query.duplicates || typed() === query.text ? firstPage() : { text: typed(), photo: query.photo });

byId('filters').addEventListener('change', () => byId('filters').reportValidity() && show(asTyped()));
byId('filters').addEventListener('submit', (event) => event.preventDefault());
byId('view-ads').addEventListener('click', () => query.duplicates && show({ text: typed() }));
byId('view-duplicates').addEventListener('click', () => show({ duplicates: true }));
byId('open-post').addEventListener('click', () => byId('post').showModal());

onSubmit(byId('post'), async (form) => {
  const { title, description, category, price, photo } = Object.fromEntries(new FormData(form));
  const ad = await call('POST', 'ads', {
    title,
    description,
    category: category.trim(),
    price,
    photo: photo.name ? base64Of(await readPhoto(photo, overview?.maxPhotoBytes)) : undefined,
  });
  form.reset();
  byId('post').close();
  clearFilters();
  const unpriced = ad.price_text && ad.price === undefined;
  showAndFocus({}, `Your ad is posted.${unpriced ? ' Its price names no single amount, so price filters leave it out.' : ''}`);
});

onSubmit(byId('withdraw'), async () => {
  await call('DELETE', `ads?id=${encodeURIComponent(toWithdraw.id)}`);
  byId('withdraw').close();
  showAndFocus(query.like === toWithdraw.id ? {} : query, 'The ad is withdrawn.');
});

// A link to the heading would add an entry to the history, without the photo.
document.querySelector('.skip').addEventListener('click', (event) => {
  event.preventDefault();
  byId('heading').focus();
});

addEventListener('popstate', restore);
restore();
