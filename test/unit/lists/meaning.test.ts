import { readOptOuts, useFiles } from '../../support/lists';

const save = useFiles();

/** In these files, "ann@" is short for ann@example.com. */
const read = (name: string, content, options = {}) => {
  const text = typeof content === 'string' ? content : JSON.stringify(content, null, 1);
  return readOptOuts(save(name, text.replace(/@(?!\w)/g, '@example.com')), options);
};

// prettier-ignore
const EXPORTS = [
  ['SES suppressed destinations', 'out.json', { SuppressedDestinationSummaries: [
    { EmailAddress: 'ann@', Reason: 'BOUNCE', LastUpdateTime: '2024-06-01T10:00:00.123000+02:00' },
    { EmailAddress: 'ben@', Reason: 'COMPLAINT', LastUpdateTime: 1717236000.5 }], NextToken: 'x' },
    ['ann bounce', 'ben complaint']],
  ['SES as text', 'out.txt', 'SUPPRESSEDDESTINATIONSUMMARIES\tann@\t2024-06-01T10:00:00+00:00\tCOMPLAINT', ['ann complaint']],
  ['SES contacts', 'contacts.json', { Contacts: [
    { EmailAddress: 'ann@', UnsubscribeAll: true },
    { EmailAddress: 'ben@', UnsubscribeAll: false, TopicPreferences: [{ TopicName: 'Deals', SubscriptionStatus: 'OPT_OUT' }, { TopicName: 'tips', SubscriptionStatus: 'OPT_IN' }] },
    { EmailAddress: 'cat@', UnsubscribeAll: false, TopicDefaultPreferences: [{ TopicName: 'beta', SubscriptionStatus: 'OPT_OUT' }] }] },
    ['ann unsubscribed', 'ben unsubscribed Deals']],
  ['SES contacts in capitals', 'list.csv', 'EMAILADDRESS,TOPICPREFERENCES.DEALS\nann@,OPT_OUT', ['ann unsubscribed DEALS', 'ann unsubscribed deals']],
  ['SES with no header', 'list.csv', 'ann@,COMPLAINT\nben@,BOUNCE', ['ann complaint', 'ben bounce']],
  ['SendGrid bounces', 'list.csv', 'status,reason,email,created\n5.7.26,550 seen as spam,ann@,1717236000\n4.2.2,552 full,ben@,1717236000\n,unknown user,cat@,1717236000', ['ann bounce', 'cat bounce']],
  ['SendGrid blocks', 'suppression_blocks.csv', 'status,reason,email,created\n5.7.1,550 listed,ann@,1717236000', []],
  ['SendGrid spam reports', 'spam_reports.csv', 'ip,email,created\n192.0.2.1,ann@,1717236000', ['ann complaint']],
  ['SendGrid invalid emails', 'invalid_emails.csv', 'reason,email,created\nMail domain mentioned in email address is unknown,ann@,1717236000', ['ann bounce']],
  ['SendGrid events', 'events.jsonl', '{"email":"ann@","event":"spamreport"}\n{"email":"ben@","event":"delivered"}\n{"email":"cat@","event":"bounce","status":"4.0.0"}', ['ann complaint']],
  ['Mailchimp unsubscribed', 'list.csv', 'Email Address,OPTIN_TIME,UNSUB_TIME,UNSUB_CAMPAIGN_TITLE,UNSUB_REASON,TAGS\nann@,2020-01-01 08:00:00,2024-06-01 10:00:00,Stop,SPAM,vip', ['ann unsubscribed']],
  ['Mailchimp cleaned', 'list.csv', 'Email Address,OPTIN_TIME,CLEAN_TIME,CLEAN_CAMPAIGN_ID\nann@,2020-01-01 08:00:00,2024-06-01 10:00:00,ab1', ['ann bounce']],
  ['Mailchimp members', 'members.json', { members: [{ email_address: 'ann@', status: 'cleaned', email_type: 'html', vip: false }, { email_address: 'ben@', status: 'subscribed', vip: true }, { email_address: 'cat@', status: 'pending' }] }, ['ann bounce']],
  ['Mailgun unsubscribes', 'list.csv', 'address,tags,created_at\nann@,*,\nben@,"deals, tips",', ['ann unsubscribed', 'ben unsubscribed deals', 'ben unsubscribed tips']],
  ['Mailgun bounces', 'list.json', { items: [{ address: 'ann@', code: '550', error: 'No such mailbox' }, { address: 'ben@', code: 452, error: 'Full' }] }, ['ann bounce']],
  ['Mailgun complaints', 'complaints.csv', 'address,created_at\nann@,"Sat, 01 Jun 2024 10:00:00 UTC"', ['ann complaint']],
  ['Postmark suppressions', 'dump.json', { Suppressions: ['HardBounce', 'SpamComplaint', 'ManualSuppression'].map((SuppressionReason, n) => ({ EmailAddress: `p${n}@`, SuppressionReason, Origin: 'Customer' })) }, ['p0 bounce', 'p1 complaint', 'p2 unsubscribed']],
  ['Postmark bounces', 'list.json', { Bounces: [{ Type: 'HardBounce', From: 'news@', Email: 'ann@', BouncedAt: '2024-06-01T10:00:00Z', Inactive: true }, { Type: 'Transient', From: 'news@', Email: 'ben@', BouncedAt: '2024-06-01T10:00:00Z', Inactive: false }] }, ['ann bounce']],
  ['SparkPost', 'list.csv', 'recipient,transactional,non_transactional,source,description\nann@,true,false,Bounce Rule,550: gone\nben@,false,true,Spam Complaint,\ncat@,false,true,List Unsubscribe,', ['ann bounce', 'ben complaint', 'cat unsubscribed']],
  ['Brevo blocked contacts', 'list.json', { contacts: [{ email: 'ann@', senderEmail: 'news@', reason: { code: 'contactFlaggedAsSpam' }, blockedAt: '2024-06-01T10:00:00Z' }, { email: 'ben@', senderEmail: 'news@', reason: { code: 'unsubscribedViaMA' }, blockedAt: '2024-06-01T10:00:00Z' }] }, ['ann complaint', 'ben unsubscribed']],
  ['Brevo contacts', 'contacts.csv', 'EMAIL;SMS;emailBlacklisted;smsBlacklisted\nann@;+14155550101;true;false\nben@;+14155550102;false;true\ncat@;;false;true', ['ann unsubscribed', '+14155550102 unsubscribed']],
  ['Klaviyo', 'list.csv', 'Email,Email Marketing Consent,Email Suppressions,Email Suppressions Timestamp\nann@,SUBSCRIBED,HARD_BOUNCE,2024-06-01 10:00:00\nben@,UNSUBSCRIBED,,\ncat@,NEVER_SUBSCRIBED,,\ndan@,SUBSCRIBED,USER_SUPPRESSED,2024-06-01 10:00:00', ['ann bounce', 'ben unsubscribed', 'dan unsubscribed']],
  ['HubSpot', 'contacts.csv', 'Email,Contact owner,Unsubscribed from all email,Opted out of email: Offers,Lead Status\nann@,rep@,true,,New\nben@,rep@,,true,Open\ncat@,rep@,,,Open', ['ann unsubscribed', 'ben unsubscribed Offers']],
  ['Campaign Monitor', 'list.json', { Results: [{ EmailAddress: 'ann@', State: 'Suppressed', SuppressionReason: 'Bounced' }, { EmailAddress: 'ben@', State: 'Active' }] }, ['ann bounce']],
  ['Constant Contact', 'contacts.csv', 'Email address,Email status,Email permission status,Source Name\nann@,Unsubscribed,Implied,Web\nben@,Active,Express,Web', ['ann unsubscribed']],
  ['MailerLite', 'subscribers.csv', 'email,status,source\nann@,junk,api\nben@,active,manual\ncat@,unconfirmed,api', ['ann complaint']],
  ['Mailjet', 'list.json', { Data: [{ Email: 'ann@', IsExcludedFromCampaigns: true, IsOptInPending: false, IsSpamComplaining: false }, { Email: 'ben@', IsExcludedFromCampaigns: false, IsOptInPending: true, IsSpamComplaining: false }] }, ['ann unsubscribed']],
  ['Customer.io', 'people.csv', 'id,email,unsubscribed,cio_subscription_preferences.topics.topic_1\n1,ann@,true,\n2,ben@,,false\n3,cat@,false,true', ['ann unsubscribed', 'ben unsubscribed topic_1']],
  ['Shopify', 'customers.csv', "Email,Accepts Email Marketing,Phone,Accepts SMS Marketing,Tax Exempt\nann@,no,'+14155550101,yes,no\n,no,'+14155550102,no,yes\ncat@,yes,,no,no", ['ann unsubscribed', '+14155550102 unsubscribed']],
  ['listmonk', 'subscribers.csv', 'email,name,attributes,status\nann@,Ann,"{""backup"":""x@""}",blocklisted\nben@,Ben,{},enabled', ['ann unsubscribed']],
  ['a list of text opt-outs', 'list.csv', 'Phone Number,Keyword\n+1 (415) 555-0101,STOP\n+14155550102,START', ['+14155550101 unsubscribed']],
  ['a positive flag', 'users.csv', 'email,is_subscribed\nann@,f\nben@,t\ncat@,', ['ann unsubscribed']],
  ['"can email"', 'users.csv', 'email,can_email,sms\nann@,0,yes\nben@,1,no', ['ann unsubscribed']],
  ['a negative flag', 'users.csv', 'email,opted_out,active\nann@,1,1\nben@,0,0', ['ann unsubscribed']],
  ['"do not email"', 'users.csv', 'email,Do Not Email\nann@,Yes\nben@,No', ['ann unsubscribed']],
  ['"not subscribed"', 'users.csv', 'email,not_subscribed\nann@,x\nben@,', ['ann unsubscribed']],
  ['a date as a flag', 'users.csv', 'email,unsubscribed_at,unsubscribe_link\nann@,2024-06-01,http://a\nben@,NULL,http://b\ncat@,\\N,http://c', ['ann unsubscribed']],
  ['a return', 'users.csv', 'email,unsubscribed_at,resubscribed_at\nann@,2024-06-01,2024-01-01\nben@,2024-06-01,2024-07-01', ['ann unsubscribed']],
  ['kinds of bounce', 'list.csv', 'email,status,bounce_type,code\nann@,bounced,Permanent,4.4.7\nben@,bounced,Transient,550\ncat@,unsubscribed,soft,', ['ann bounce', 'cat unsubscribed']],
  ['reasons in free text', 'list.csv', 'email,reason\nann@,too much spam\nben@,', ['ann unsubscribed', 'ben unsubscribed']],
  ['topics, which never narrow a bounce', 'list.csv', 'email,topic,reason\nann@,deals,unsubscribe\nben@,deals,bounce\ncat@,,', ['ann unsubscribed deals', 'ben bounce', 'cat unsubscribed']],
  ['channels', 'list.csv', 'recipient,channel\nann@,all\n+14155550101,sms\nDevice-1,push', ['ann unsubscribed ALL', '+14155550101 unsubscribed SMS', 'Device-1 unsubscribed PUSH']],
  ['an email address or else a number', 'list.csv', 'email,phone\nann@,+14155550101\n,+14155550102', ['ann unsubscribed', '+14155550102 unsubscribed']],
  ['a sender beside the recipient', 'list.csv', 'from,to,reply_to\nnews@,ann@,help@', ['ann unsubscribed']],
  ['German', 'liste.csv', 'E-Mail-Adresse;Abgemeldet am\nann@;01.06.2024\nben@;', ['ann unsubscribed']],
  ['French', 'liste.csv', 'Courriel;Statut\nann@;Désabonné\nben@;Abonnée', ['ann unsubscribed']],
  ['Spanish', 'lista.csv', 'Correo electrónico;Suscrito\nann@;No\nben@;Sí', ['ann unsubscribed']],
  ['an unknown header over known values', 'list.csv', 'osoite,foo\nann@,unsubscribed\nben@,active', ['ann unsubscribed']],
  ['SES contacts, run together', 'list.csv', 'EMAILADDRESS,UNSUBSCRIBEALL,TOPICPREFERENCES.TIPS\nann@,true,\nben@,false,OPT_IN', ['ann unsubscribed']],
  ['a header that Postgres folded', 'users.csv', 'email,hasoptedoutofemail,smsoptin\nann@,t,t\nben@,f,t', ['ann unsubscribed']],
  ['a working copy', 'list-cleaned.csv', 'ann@', ['ann unsubscribed']],
];

const WITH_HEADER = EXPORTS.filter(
  ([, , content]) => typeof content === 'string' && /^[^@{:.]+\n/.test(content.split('@')[0]),
);

test.each(WITH_HEADER)('%s reads alike with its header run together', async (_, name, content) => {
  const folded = content.replace(/.*/, (header) => header.replace(/[ _]/g, '').toLowerCase());
  const [asSaved, asFolded] = [await read(name, content), await read(name, folded)];
  expect(asFolded.entries).toEqual(asSaved.entries);
});

test.each(EXPORTS)('%s: only those who left are opted out', async (_, name, content, left) => {
  expect(await read(name, content)).toMatchObject({ left, bad: [] });
});

const value = (...pairs) => ({ value: new Map(pairs) });

// prettier-ignore
test.each([
  ['two address columns', 'list.csv', 'email,backup_email\nann@,ben@', /"email", "backup_email".*--column/, { column: 'Backup Email' }, ['ben unsubscribed']],
  ['only a sender', 'list.csv', 'from,note\nann@,x', /--column/, { column: '1' }, ['ann unsubscribed']],
  ['push ids', 'list.txt', 'Abc-1\nAbc-2', /--channel PUSH/, { channel: 'PUSH' }, ['Abc-1 unsubscribed', 'Abc-2 unsubscribed']],
  ['national numbers', 'list.txt', '4155550101\n4155550102', /Line 1.*--country/, { country: 'US' }, ['+14155550101 unsubscribed', '+14155550102 unsubscribed']],
  ['an unknown status', 'list.csv', 'email,status\nann@,active\nben@,gone', /Line 3.*"gone".*--as/, { as: 'bounce' }, ['ben bounce']],
  ['a status of 0 or 1', 'list.csv', 'email,status\nann@,0\nben@,1', /--value/, value(['0', 'unsubscribed'], ['1', 'subscribed']), ['ann unsubscribed']],
  ['a negated status', 'list.csv', 'email,status\nann@,not unsubscribed', /--value/, value(['not unsubscribed', 'subscribed']), []],
  ['an "active" flag', 'list.csv', 'email,active\nann@,false\nben@,true', /"active".*--status-column/, { statusColumn: ['active'] }, ['ann unsubscribed']],
  ['an unknown flag', 'list.csv', 'email,vip\nann@,yes\nben@,no', /"vip"/, { statusColumn: ['none'] }, ['ann unsubscribed', 'ben unsubscribed']],
  ['an opt-out from who knows what', 'list.csv', 'email,unsubscribed_promos\nann@,1\nben@,0', /--status-column/, { statusColumn: ['unsubscribed_promos'], topic: 'promos' }, ['ann unsubscribed promos']],
  ['the date of such an opt-out', 'list.csv', 'email,promo_optout_date\nann@,2024-06-01\nben@,', /--status-column/, { statusColumn: ['2'] }, ['ann unsubscribed']],
  ['two permissions', 'list.csv', 'email,newsletter,accepts_marketing\nann@,no,yes', /Line 2.*--status-column/, { statusColumn: ['newsletter'], topic: 'news' }, ['ann unsubscribed news']],
  ['a kind of bounce in some rows', 'list.csv', 'email,bounce_type\nann@,hard\nben@,', /"bounce_type"/, { statusColumn: ['bounce_type'] }, ['ann bounce']],
  ['subscribers who were added by hand', 'members.csv', 'email,source\nann@,manual', /--as/, { as: 'unsubscribed' }, ['ann unsubscribed']],
  ['columns that disagree', 'list.csv', 'email,subscribed,unsubscribed_at\nann@,true,2024-06-01', /Line 2.*--status-column/, { statusColumn: ['subscribed'] }, []],
  ['a flag for texts beside email addresses', 'list.csv', 'email,sms_opt_out\nann@,1', /another channel/, { statusColumn: ['sms_opt_out'] }, ['ann unsubscribed']],
  ['a list of subscribers, by its name', 'subscribers.csv', 'email\nann@', /--as unsubscribed/, { as: 'unsubscribed' }, ['ann unsubscribed']],
  ['a list of subscribers, by its columns', 'list.csv', 'Email Address,OPTIN_TIME\nann@,2020-01-01', /--as/, { as: 'complaint' }, ['ann complaint']],
  ['opt-outs of which some lack a date', 'unsubscribes.csv', 'email,unsubscribed_at\nann@,2024-06-01\nben@,', /--status-column none/, { statusColumn: ['none'] }, ['ann unsubscribed', 'ben unsubscribed']],
  ['suppressions that are "active"', 'suppressions.csv', 'email,status\nann@,active', /nobody did/, { statusColumn: ['none'] }, ['ann unsubscribed']],
  ['SendGrid groups', 'list.csv', 'email,group_id,group_name\nann@,7,deals', /--topic-column/, { topicColumn: 'group_name' }, ['ann unsubscribed deals']],
  ['one SendGrid group', 'group_unsubscribes.csv', 'email\nann@', /--topic/, { topic: 'deals' }, ['ann unsubscribed deals']],
  ['a day or a month first', 'list.csv', 'email,date\nann@,01/02/2024', /Line 2.*--date-order/, { dateOrder: 'dmy' }, ['ann unsubscribed']],
  ['several lists', 'all.json', { bounces: ['ann@'], complaints: ['ben@'] }, /"bounces","complaints".*--sheet/, { sheet: 'complaints' }, ['ben complaint']],
])('%s stops the import, and the flag that is named settles it', async (_, name, content, message, flags, left) => {
  await expect(read(name, content)).rejects.toThrow(message);
  expect((await read(name, content, flags)).left).toEqual(left);
});

test('--as never opts out a subscriber, nor settles two unknown statuses', async () => {
  const as = { as: 'unsubscribed' };
  expect((await read('a.csv', 'email,subscribed\nann@,yes', as)).left).toEqual([]);
  await expect(read('a.csv', 'email,status\nann@,A\nben@,U', as)).rejects.toThrow('--value');
});

// prettier-ignore
test.each([
  ['when they left', 'email,created_at,unsubscribed_at\nann@,2020-01-01,2024-06-01', '2024-06-01'],
  ['the last change of a subscriber', 'email,status,created_at,updated_at\nann@,blocklisted,2020-01-01,2024-06-01', '2024-06-01'],
  ['the making of an opt-out', 'email,birthday,created\nann@,1990-01-01,1717200000', '2024-06-01'],
  ['never the sign-up', 'email,opted_out,created_at,last_email_date\nann@,1,2020-01-01,2021-01-01', undefined],
  ['a column with no header', 'ann@,2024-06-01', '2024-06-01'],
  ['the order that a later row shows', 'email,date\nann@,01/06/2024\nben@,13/06/2024', '2024-06-01'],
])('the date is %s', async (_, content, day) => {
  const { entries } = await read('list.csv', content);
  expect(entries[0].date).toBe(day && `${day}T00:00:00.000Z`);
});

test('a flag with "unsubscribed" somewhere in its name is asked about', async () => {
  const content = 'email,status,weeklyunsubscribedx\nann@,active,true\nben@,active,false';
  await expect(read('users.csv', content)).rejects.toThrow(/"weeklyunsubscribedx" says who left/);
});

test('an unreadable date does not cost the opt-out, and is reported', async () => {
  const { entries, notes } = await read('list.csv', 'email,date\nann@,2024-02-30');
  expect(entries).toEqual([{ recipient: { email: 'ann@example.com' }, reason: 'unsubscribed' }]);
  expect(notes).toContainEqual(expect.stringContaining('line 2, "2024-02-30"'));
});

// prettier-ignore
test.each([
  ['email,status\nann@,bounced\nTotal,1', /^3: email has no @/],
  ['email,code\n,(number)\nann@,550', /^2: email is empty/],
  ['email,status\nann@,bounced\nben@,', /^3: "status" is empty/],
  ['name,email,bounced\nAnn,ann@,1\nBen,ben@,0,1', /^3: .* the row 4/],
  ['email,name,bounced\nann@,Ann,1\nben@,Ben', /^3: .* the row 2/],
  ['email,name,type\nben@,"Ben,bounce\nann@,"Ann",bounce', /^2: a quote opens/],
  ['email,reason,topic\nann@,bounce,\nben@,,"a\tb"', /^3: the topic must not hold control/],
  ['email,bounced,phone,sms_opt_out\nann@,1,1.41556E+10,1', /^2: the number was rounded/],
  ['{"email":"ann@","type":"bounce"}\n{"email":"ben@",\n', /^2: the line is not JSON/],
])('in %j the good opt-out is kept and the bad row is named', async (content, reason) => {
  expect(await read('list.csv', content)).toMatchObject({ left: ['ann bounce'], bad: [expect.stringMatching(reason)] });
});
