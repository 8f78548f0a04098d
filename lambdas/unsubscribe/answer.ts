import type { APIGatewayProxyResult } from 'aws-lambda';
import { ANSWERS, type Choice, type Click } from '../core/click';
import type { Source } from '../core/decision';
import type { Settings } from '../core/settings';
import { evidenceOf, isPrefetch, type Visit } from '../core/visit';
import { linkPage, type LinkView } from '../pages/link-page';
import type { Taken } from './take-click';

/** Answers a visit to a link. Only an undo's page depends on whether the link is any good. */
export async function answer(
  visit: Visit,
  settings: Settings,
  take: (click: Click) => Promise<Taken>,
): Promise<APIGatewayProxyResult> {
  const show = (view: LinkView) => linkPage(view, visit, settings);

  const source = sourceOf(visit, settings);
  if (!source) return show('confirm');

  const choice = choiceOf(visit);
  const taken = await take({ evidence: evidenceOf(visit, source), choices: [choice] });
  if (taken.status === 'failed') return show('tryAgain');

  if (choice.action === 'undo') {
    return show(
      taken.status === 'judged' && taken.outcomes[0] === 'accepted' ? 'undone' : 'cannot',
    );
  }
  if (choice.action === 'explain') return show('thanks');
  return show(choice.scope === 'ALL' ? 'doneAll' : 'done');
}

/** How the person acted, or undefined when the link was only fetched. */
function sourceOf(visit: Visit, { onGet }: Settings): Source | undefined {
  if (visit.method === 'POST') return visit.form.has('action') ? 'page' : 'one_click';
  return visit.method === 'GET' && onGet === 'unsubscribe' && !isPrefetch(visit)
    ? 'get'
    : undefined;
}

function choiceOf({ method, form }: Visit): Choice {
  switch (method === 'POST' && form.get('action')) {
    case 'all':
      return { action: 'opt_out', scope: 'ALL' };
    case 'undo':
      return { action: 'undo' };
    case 'explain':
      return { action: 'explain', answer: ANSWERS.find((known) => known === form.get('answer')) };
    default:
      return { action: 'opt_out' };
  }
}
