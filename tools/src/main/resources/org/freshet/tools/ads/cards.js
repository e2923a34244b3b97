// Draws ads, groups of ads, and what stands in for them.

import { photoOf } from './api.js';
import { count, element } from './dom.js';

const TINY_SIDE = 64;
const SHOWN_CHARS = 160;
const AGES = [['year', 31_536_000], ['month', 2_592_000], ['day', 86_400], ['hour', 3600], ['minute', 60]];
const relative = new Intl.RelativeTimeFormat('en', { style: 'narrow' });

export const titleOf = (ad) => String(ad.title ?? 'Untitled');

function age(time) {
  const seconds = (Date.parse(time) - Date.now()) / 1000;
  const [unit, length] = AGES.find(([, least]) => Math.abs(seconds) >= least) ?? [];
  return unit ? relative.format(Math.trunc(seconds / length), unit) : 'just now';
}

/** As the seller wrote it. A bare amount has no currency to show. */
function price({ price: amount, price_text: written }) {
  if (written || amount === undefined) {
    return written && element('strong', { dir: 'auto' }, written);
  }
  const digits = Number.isInteger(amount) ? 0 : 2;
  return element('strong', { className: 'bare' },
    amount.toLocaleString(undefined, { minimumFractionDigits: digits, maximumFractionDigits: 6 }));
}

function picture(ad) {
  const src = photoOf(ad);
  const image = src && element('img', { src, alt: '', loading: 'lazy' });
  image?.addEventListener('load', () => image.classList.toggle('tiny', image.naturalWidth <= TINY_SIDE));
  return element('div', { className: 'picture' },
    image ?? 'No photo',
    ad.generated && element('span', { className: 'badge' }, 'Generated listing'));
}

function description(text) {
  const paragraph = element('p', { tabIndex: -1 }, text.slice(0, SHOWN_CHARS));
  if (text.length > SHOWN_CHARS) {
    const onclick = () => {
      paragraph.textContent = text;
      paragraph.focus();
    };
    paragraph.append('… ', element('button', { className: 'quiet', onclick }, 'Read all'));
  }
  return paragraph;
}

function details(lines) {
  return element('details', {},
    element('summary', {}, 'Details'), ...lines.map((line) => element('p', { dir: 'auto' }, line)));
}

function card(ad, actions, heading) {
  const title = titleOf(ad);
  const button = (name, label) => element('button',
    { className: `quiet ${name}`, ariaLabel: `${label}: ${title}`, onclick: () => actions[name](ad) }, label);
  const facts = [ad.category, ad['@timestamp'] && age(ad['@timestamp'])].filter(Boolean).join(' · ');
  return element('li', { className: ad.weak ? 'ad weak' : 'ad', tabIndex: -1 },
    picture(ad),
    element('div', { className: 'words' },
      element('p', { className: 'facts' },
        price(ad),
        element('span', {}, facts)),
      element(heading, { dir: 'auto' }, title),
      ad.weak && element('p', { className: 'strength' }, 'Weak match'),
      ad.description && description(String(ad.description)),
      ad.details && details(ad.details)),
    element('div', { className: 'actions' }, button('like', 'More like this'), button('withdraw', 'Withdraw')));
}

function grid(ads, actions, heading) {
  return element('ul', { className: 'ads' }, ...ads.map((ad) => card(ad, actions, heading)));
}

/** Ads, with the weak matches set apart. The actions, like and withdraw, are called with an ad. */
export function adList(ads, actions) {
  // A match that was posted after the weak ones came into view stays below them.
  const firstWeak = ads.findIndex(({ weak }) => weak);
  const matches = firstWeak < 0 ? ads : ads.slice(0, firstWeak);
  const others = ads.slice(matches.length);
  return element('div', {},
    matches.length > 0 && grid(matches, actions, 'h3'),
    others.length > 0 && element('section', { className: 'others' },
      element('h3', {}, matches.length > 0 ? 'No more good matches' : 'No good matches'),
      element('p', {}, 'These ads come nearest, but may have little to do with your search.'),
      grid(others, actions, 'h4')));
}

/** Groups of ads. The action open, if a group has more, is called with its position and its ads so far. */
export function groupList(groups, actions, open) {
  return element('div', {}, ...groups.map(({ size, ads }, position) => element('section', { className: 'group', tabIndex: -1 },
    element('h3', {}, count(size, 'ad') + (size > ads.length ? `, of which ${ads.length} are shown` : '')),
    grid(ads, actions, 'h4'),
    size > ads.length && ads.length > 0 && !ads.some(({ id }) => id === open)
      && element('button', { className: 'rest', onclick: () => actions.open(position, ads) }, 'Show the rest of this group'))));
}

/** An empty or failed view, with a way out. */
export function notice(title, text, label, onclick) {
  return element('div', { className: 'state' },
    element('h3', {}, title), element('p', {}, text), label && element('button', { onclick }, label));
}
