// Draws the index's stages over time, with the plan that a search took on each.

import { count, element } from './dom.js';

const DAY = 86_400_000;
const FIELDS = { title_description_vector: 'Words', photo_vector: 'Photo' };
const PLANS = {
  skip: 'skipped',
  scan: 'scanned',
  index: 'index',
  index_then_filter: 'index, then filter',
  index_then_scan: 'index, then scan',
};

function planLine(field, { plan, scored }) {
  const line = element('p', { className: 'plan' },
    `${FIELDS[field]}: `,
    element('b', {}, PLANS[plan] ?? plan),
    plan !== 'skip' && ` · ${count(scored, 'distance')}`);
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
      ...plans.map(([field, plan]) => planLine(field, plan)));
    item.dataset.plan = plans[0]?.[1].plan ?? '';
    return item;
  }

  return element('div', {},
    times.length > 0 && element('p', { className: 'axis' },
      element('span', {}, format.format(start)), element('span', {}, format.format(end))),
    element('ol', {}, ...timed.map(row)));
}
