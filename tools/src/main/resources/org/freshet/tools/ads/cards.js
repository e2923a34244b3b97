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

function price(amount) {
  const digits = Number.isInteger(amount) ? 0 : 2;
  return amount.toLocaleString(undefined, { minimumFractionDigits: digits, maximumFractionDigits: digits });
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

function card(ad, actions, heading) {
  const title = titleOf(ad);
  const button = (name, label) => element('button',
    { className: `quiet ${name}`, ariaLabel: `${label}: ${title}`, onclick: () => actions[name](ad) }, label);
  const facts = [ad.category, ad['@timestamp'] && age(ad['@timestamp'])].filter(Boolean).join(' · ');
  return element('li', { className: 'ad' },
    picture(ad),
    element('div', { className: 'words' },
      element('p', { className: 'facts' },
        ad.price !== undefined && element('strong', {}, price(ad.price)),
        element('span', {}, facts)),
      element(heading, { dir: 'auto' }, title),
      ad.description && description(String(ad.description))),
    element('div', { className: 'actions' }, button('like', 'More like this'), button('withdraw', 'Withdraw')));
}

/** A grid of ads. The actions, like and withdraw, are called with an ad. */
export function adList(ads, actions, heading = 'h3') {
  return element('ul', { className: 'ads' }, ...ads.map((ad) => card(ad, actions, heading)));
}

export function groupList(groups, actions) {
  return element('div', {}, ...groups.map(({ size, ads }) => element('section', { className: 'group' },
    element('h3', {}, count(size, 'ad') + (size > ads.length ? `, of which ${ads.length} are shown` : '')),
    adList(ads, actions, 'h4'))));
}

/** An empty or failed view, with a way out. */
export function notice(title, text, label, onclick) {
  return element('div', { className: 'state' },
    element('h3', {}, title), element('p', {}, text), label && element('button', { onclick }, label));
}
