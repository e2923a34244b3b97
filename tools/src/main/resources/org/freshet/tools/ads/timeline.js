// Draws the index's stages over time, with the plan that a search took on each.

import { count, element } from './dom.js';

const DAY = 86_400_000;
const CLUES = { title_description_vector: 'by words', photo_vector: 'by photo' };

/** What a plan did, in a visitor's words: a phrase to stress, and the rest. */
function inWords({ plan, subset, scored }, stage, period) {
  if (plan === 'skip') {
    const outside = stage.to < Date.parse(period.from) || stage.from > Date.parse(period.to);
    return ['Skipped', outside ? ': outside your dates' : ': no likely match here'];
  }
  if (plan.endsWith('scan')) {
    return subset < stage.vectors
      ? ['Compared each', ` of the ${count(subset, 'ad')} in question`] : ['Compared every ad', ''];
  }
  return ['Took a shortcut', `: compared ${count(Math.min(scored, stage.vectors), 'ad')}`];
}

function planLine(plan, [stressed, rest], clue) {
  const line = element('p', { className: 'plan' }, element('b', {}, stressed), rest, clue && ` (${clue})`);
  line.dataset.plan = plan;
  return line;
}

/** A shard that cannot match is not searched at all, and so reports no plans. */
function plansOf(stage, search) {
  return search.fields.map((field) => [field, search.plans.find(
    (plan) => plan.field === field && plan.shard === stage.shard && plan.segment === stage.segment,
  ) ?? { plan: 'skip' }]);
}

/**
 * @param search the last search's fields and plans
 * @param period the from and to of its time window, either of which may be absent
 */
export function timeline(stages, search, period) {
  if (stages.length === 0) {
    return element('p', {}, 'There are no stages yet.');
  }
  const timed = stages
    .map((stage) => ({ ...stage, from: Date.parse(stage.time_range?.gte), to: Date.parse(stage.time_range?.lte) }))
    .sort((one, other) => (one.from || 0) - (other.from || 0));
  const times = timed.flatMap(({ from, to }) => [from, to]).filter(Number.isFinite);
  const [start, end] = [Math.min(...times), Math.max(...times)];
  const format = new Intl.DateTimeFormat('en', end - start > 300 * DAY ? { dateStyle: 'medium' }
    : end - start > DAY ? { month: 'short', day: 'numeric' } : { timeStyle: 'short' });
  const share = (time) => 100 * Math.min(1, Math.max(0, (time - start) / Math.max(1, end - start)));

  function bar(className, from, to) {
    const span = element('span', { className });
    span.style.right = `${100 - share(to)}%`;
    span.style.width = `${Math.max(0, share(to) - share(from))}%`;
    return span;
  }

  function row(stage) {
    const plans = plansOf(stage, search);
    const dated = Number.isFinite(stage.from);
    const item = element('li', { className: 'stage' },
      element('p', { className: 'name' },
        element('b', { title: `Segment ${stage.segment}` }, count(stage.vectors, 'ad')),
        dated ? format.formatRange(stage.from, stage.to) : 'No dates'),
      element('div', { className: 'track' },
        dated && (period.from || period.to)
          && bar('window', Date.parse(period.from) || start, Date.parse(period.to) || end),
        dated && bar('span', stage.from, stage.to)),
      ...plans.map(([field, plan]) => planLine(plan.plan, inWords(plan, stage, period), plans.length > 1 && CLUES[field])));
    item.dataset.plan = plans[0]?.[1].plan ?? '';
    return item;
  }

  return element('div', {},
    times.length > 0 && element('p', { className: 'axis' },
      element('span', {}, format.format(start)), element('span', {}, format.format(end))),
    element('ol', {}, ...timed.map(row)));
}
