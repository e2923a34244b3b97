// The page's state, and what each control does to it.

import { call, photoOf, readPhoto } from './api.js';
import { adList, groupList, notice, titleOf } from './cards.js';
import { byId, count, element, onSubmit } from './dom.js';
import { arrangeFilters, clearFilters, offerCategories, readFilters } from './filters.js';
import { timeline } from './timeline.js';

const NO_SEARCH = { fields: [], plans: [] };

/** What is shown: duplicates, ads like another, or ads by a text and a photo, each optional. */
let query = {};
let overview;
let toWithdraw;

/** Counts the updates, so that a slow reply cannot replace a later one. */
let latest = 0;

const actions = {
  like: (ad) => showAndFocus({ like: ad }),
  withdraw(ad) {
    toWithdraw = ad;
    byId('withdraw').querySelector('.subject').textContent = titleOf(ad);
    byId('withdraw').showModal();
  },
};

function heading({ duplicates, like, text, photo }) {
  if (duplicates) return 'Duplicate groups';
  if (like) return `More like “${titleOf(like)}”`;
  if (photo) return text ? `“${text}”, like your photo` : 'Like your photo';
  return text ? `Nearest to “${text}”` : 'Newest ads';
}

function drawQuery() {
  const src = query.photo?.url ?? (query.like && photoOf(query.like));
  const onclick = () => showAndFocus({ text: query.text });
  byId('heading').textContent = heading(query);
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
    showAndFocus(query);
  });
}

async function findAds({ text, photo, like }, filters) {
  const search = await call('POST', 'search', { ...filters, text, photo: photo?.base64, like: like?.id });
  return {
    search,
    status: `${search.ads.length} of ${count(overview.total, 'ad')}`,
    content: search.ads.length > 0 ? adList(search.ads, actions)
      : nothingFound('No ads found', filters, 'Post one, and it can be found at once.'),
  };
}

async function findDuplicates(filters) {
  const { groups, total } = await call('POST', 'duplicates',
    { ...filters, by: byId('by').value, similarity: Number(byId('similarity').value) });
  return {
    search: NO_SEARCH,
    status: `${groups.length} of ${count(total, 'group')}`,
    content: groups.length > 0 ? groupList(groups, actions)
      : nothingFound('No duplicates', filters, 'A lower similarity finds looser groups.'),
  };
}

async function readOverview() {
  const first = !overview;
  overview = await call('GET', 'overview');
  offerCategories(overview.categories);
  document.body.classList.toggle('sample', Boolean(overview.credit));
  document.body.classList.toggle('without-photos', overview.photos === 0);
  byId('credit').hidden = !overview.credit;
  byId('credit').textContent = `The sample’s listings are generated, and nothing is for sale. Photos: ${overview.credit}.`;
  if (first && overview.photos === 0) {
    byId('by').value = 'text';
  }
}

function drawFailure(failure, label, retry) {
  const content = notice('That did not work', failure.message, label, retry);
  content.role = 'alert';
  byId('results').replaceChildren(content);
  byId('status').textContent = '';
}

/** Shows a query's results. News, if any, says how the ads have just changed. */
async function show(next, news) {
  const update = ++latest;
  query = next;
  drawQuery();
  byId('results').ariaBusy = true;
  byId('status').textContent = 'Searching…';
  try {
    if (!overview || news) {
      await readOverview();
    }
    const filters = readFilters();
    const found = await (next.duplicates ? findDuplicates(filters) : findAds(next, filters));
    const stages = await call('GET', 'stages').then(
      (all) => timeline(all, found.search, filters),
      (failure) => element('p', { className: 'error' }, failure.message));
    if (update === latest) {
      byId('results').replaceChildren(found.content);
      byId('timeline').replaceChildren(stages);
      byId('status').textContent = news ? `${news} ${found.status}` : found.status;
    }
  } catch (failure) {
    if (update === latest) {
      drawFailure(failure, 'Try again', () => showAndFocus(query));
    }
  } finally {
    if (update === latest) {
      byId('results').ariaBusy = false;
    }
  }
}

/** For a control that is about to be replaced, so that the keyboard keeps its place. */
function showAndFocus(next, news) {
  byId('text').value = next.text ?? '';
  byId('heading').focus();
  return show(next, news);
}

const typed = () => byId('text').value.trim() || undefined;

byId('search').addEventListener('submit', (event) => {
  event.preventDefault();
  show({ text: typed(), photo: query.photo });
});

byId('photo').addEventListener('change', async ({ target }) => {
  const [file] = target.files;
  try {
    if (file) {
      show({ text: typed(), photo: await readPhoto(file, overview?.maxPhotoBytes) });
    }
  } catch (failure) {
    drawFailure(failure, 'Back to the ads', () => showAndFocus(query));
  }
  // Choosing the same file again must count as a change.
  target.value = '';
});

byId('filters').addEventListener('change', () => byId('filters').reportValidity() && show(query));
byId('filters').addEventListener('submit', (event) => event.preventDefault());
byId('view-ads').addEventListener('click', () => query.duplicates && show({ text: typed() }));
byId('view-duplicates').addEventListener('click', () => show({ duplicates: true }));
byId('open-post').addEventListener('click', () => byId('post').showModal());

onSubmit(byId('post'), async (form) => {
  const { title, description, category, price, photo } = Object.fromEntries(new FormData(form));
  await call('POST', 'ads', {
    title,
    description,
    category: category.trim(),
    price: price === '' ? undefined : Number(price),
    photo: photo.name ? (await readPhoto(photo, overview?.maxPhotoBytes)).base64 : undefined,
  });
  form.reset();
  byId('post').close();
  clearFilters();
  showAndFocus({}, 'Your ad is posted.');
});

onSubmit(byId('withdraw'), async () => {
  await call('DELETE', `ads?id=${encodeURIComponent(toWithdraw.id)}`);
  byId('withdraw').close();
  showAndFocus(query.like?.id === toWithdraw.id ? {} : query, 'The ad is withdrawn.');
});

show({});
