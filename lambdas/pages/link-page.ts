import type { APIGatewayProxyResult } from 'aws-lambda';
import type { Settings } from '../core/settings';
import type { Visit } from '../core/visit';

const HEADINGS = {
  confirm: 'Unsubscribe from these messages?',
  done: 'You are unsubscribed',
  doneAll: 'You are unsubscribed from everything',
  undone: 'Undone',
  thanks: 'Thank you',
  cannot: 'This link cannot do that',
  tryAgain: 'That did not go through. Please try again',
};
export type LinkView = keyof typeof HEADINGS;

export function linkPage(view: LinkView, visit: Visit, settings: Settings): APIGatewayProxyResult {
  const contact = (settings.contact ?? 'the sender').replace(
    /[&<]/g,
    (c) => `&#${c.charCodeAt(0)};`,
  );
  const button =
    '<form method="post"><button name="action" value="unsubscribe">Unsubscribe</button></form>';
  const body = `<!doctype html><html lang="en"><meta charset="utf-8"><title>${HEADINGS[view]}</title>
<h1>${HEADINGS[view]}</h1>${view === 'confirm' ? button : ''}
<p>If messages keep coming, use the link in the newest one, or write to ${contact}.</p></html>`;
  return {
    statusCode: view === 'tryAgain' ? 503 : 200,
    headers: {
      'Content-Type': 'text/html; charset=utf-8',
      'Cache-Control': 'no-store',
      ...(view === 'tryAgain' && { 'Retry-After': '30' }),
    },
    body: visit.method === 'HEAD' ? '' : body,
  };
}
