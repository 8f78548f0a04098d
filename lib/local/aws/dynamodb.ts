import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CreateTableInput } from '@aws-sdk/client-dynamodb';
import { PENDING_TABLE } from '../../../lambdas/core/resources/pending-table-layout';
import {
  RECIPIENT_ATTRIBUTES,
  TOKEN_TABLE,
} from '../../../lambdas/core/resources/token-table-layout';
import { dynalite } from './mended-dynalite';
import type { StandIn } from './protocol';
import { close, listen, LOOPBACK } from '../http';

export const LOCAL_TABLE = 'notification-unsubscribe-tokens';
export const LOCAL_PENDING_TABLE = 'pending-updates';

const indexes = Object.values(RECIPIENT_ATTRIBUTES);
const tokenTable: CreateTableInput = {
  TableName: LOCAL_TABLE,
  BillingMode: 'PAY_PER_REQUEST',
  AttributeDefinitions: [
    TOKEN_TABLE.partitionKey,
    TOKEN_TABLE.createdAt,
    ...indexes.map(({ hash }) => hash),
  ].map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
  KeySchema: [{ AttributeName: TOKEN_TABLE.partitionKey, KeyType: 'HASH' }],
  GlobalSecondaryIndexes: indexes.map(({ index, hash }) => ({
    IndexName: index,
    KeySchema: [
      { AttributeName: hash, KeyType: 'HASH' },
      { AttributeName: TOKEN_TABLE.createdAt, KeyType: 'RANGE' },
    ],
    Projection: { ProjectionType: 'KEYS_ONLY' },
  })),
};

const pendingTable: CreateTableInput = {
  TableName: LOCAL_PENDING_TABLE,
  BillingMode: 'PAY_PER_REQUEST',
  AttributeDefinitions: [{ AttributeName: PENDING_TABLE.partitionKey, AttributeType: 'S' }],
  KeySchema: [{ AttributeName: PENDING_TABLE.partitionKey, KeyType: 'HASH' }],
};

export async function startDynamoDb(
  path: string,
): Promise<{ call: StandIn; stop: () => Promise<void> }> {
  const server = dynalite({ path, createTableMs: 0 });
  server.keepAliveTimeout = 0;
  const port = await listen(server);
  const agent = new Agent({ keepAlive: true });

  // Only whole requests are passed on: dynalite throws when a client hangs up halfway.
  const call: StandIn = async (operation, body) => {
    const headers = {
      'Content-Type': 'application/x-amz-json-1.0',
      'X-Amz-Target': `DynamoDB_20120810.${operation}`,
      'X-Amz-Date': '20000101T000000Z',
      Authorization: 'AWS4-HMAC-SHA256 Credential=a/b/c/d/e, SignedHeaders=host, Signature=0',
    };
    const sent = request({ host: LOOPBACK, port, method: 'POST', headers, agent }).end(body);
    const [reply] = (await once(sent, 'response')) as [IncomingMessage];
    return {
      status: reply.statusCode ?? 500,
      headers: { 'Content-Type': headers['Content-Type'] },
      body: await buffer(reply),
    };
  };

  for (const table of [tokenTable, pendingTable]) {
    // After the first start this is refused, because the table is there.
    await call('CreateTable', Buffer.from(JSON.stringify(table)));
    const describe = () =>
      call('DescribeTable', Buffer.from(JSON.stringify({ TableName: table.TableName })));
    for (
      let tries = 0;
      !String((await describe()).body).includes('"TableStatus":"ACTIVE"');
      tries++
    ) {
      if (tries === 250) throw new Error(`The tables in ${path} do not open.`);
      await sleep(20);
    }
  }

  return {
    call,
    async stop() {
      agent.destroy();
      await close(server);
    },
  };
}
