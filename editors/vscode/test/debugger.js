// `situ dap`, driven by Microsoft's test client. SITU names the command.

const assert = require("node:assert/strict");
const path = require("node:path");
const { test } = require("node:test");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

async function start(context, program, line, options = {}) {
  const client = new DebugClient(process.env.SITU ?? "situ", "dap", "situ");
  client.defaultTimeout = 60000;
  client.printed = "";
  client.on("output", ({ body }) => (client.printed += body.output));
  await client.start();
  context.after(() => client.stop());
  const stopped = client.waitForEvent("stopped");
  await client.hitBreakpoint({ program, ...options }, { path: program, line });
  client.threadId = (await stopped).body.threadId;
  return client;
}

async function move(client, request, reason, line) {
  const stopped = client.waitForEvent("stopped");
  await Promise.all([client[`${request}Request`]({ threadId: client.threadId }), client.assertStoppedLocation(reason, { line })]);
  client.threadId = (await stopped).body.threadId;
}

async function scopes(client) {
  const [frame] = (await client.stackTraceRequest({ threadId: client.threadId })).body.stackFrames;
  return (await client.scopesRequest({ frameId: frame.id })).body.scopes;
}

async function valueIn(client, { variablesReference }, name) {
  return (await client.variablesRequest({ variablesReference })).body.variables.find((it) => it.name === name).value;
}

async function watch(client, name) {
  const [{ variablesReference }] = await scopes(client);
  const { dataId } = (await client.dataBreakpointInfoRequest({ variablesReference, name })).body;
  await client.setDataBreakpointsRequest({ breakpoints: [{ dataId }] });
}

function finish(client) {
  return Promise.all([client.continueRequest({ threadId: client.threadId }), client.waitForEvent("terminated")]);
}

// Under a seed, the timer waits until nothing else can run.
test("forwards and back, through threads and a guard", async (context) => {
  const client = await start(context, path.join(__dirname, "guard.oz"), 11, { seed: 2 });
  const [inside, above] = await scopes(client);
  assert.deepEqual([await valueIn(client, inside, "X"), await valueIn(client, above, "X")], ["1", "_"]);
  const names = (await client.threadsRequest()).body.threads.map((thread) => thread.name);
  assert.deepEqual(names, ["thread 2, waits for a guard, which waits for `X`", "thread 3, waits for a timer or for input", "thread 4, in a space"]);

  await move(client, "stepBack", "step", 10);
  assert.equal(await valueIn(client, (await scopes(client))[0], "X"), "_");
  await move(client, "next", "breakpoint", 11);
  await move(client, "next", "step", 7);
  await move(client, "stepIn", "step", 3);
  await move(client, "next", "step", 13);
  await move(client, "next", "step", 15);
  await move(client, "next", "step", 16);
  assert.equal(client.printed, "2\n");

  await watch(client, "X");
  await move(client, "reverseContinue", "data breakpoint", 3);
  assert.equal(client.threadId, 3);
  await move(client, "reverseContinue", "breakpoint", 11);
  await client.setDataBreakpointsRequest({ breakpoints: [] });
  await finish(client);
  assert.equal(client.printed, "2\ndone\n");
});

test("a seed repeats the lost update", async (context) => {
  const program = path.join(__dirname, "../../../tests/races/lost-update.oz");
  const totals = new Set();
  for (let seed = 1; seed <= 12; seed++) {
    const client = await start(context, program, 9, { seed });
    await client.setBreakpointsRequest({ source: { path: program }, breakpoints: [] });
    await finish(client);
    const plain = require("node:child_process").execFileSync(process.env.SITU ?? "situ", ["run", `--seed=${seed}`, program]);
    assert.equal(client.printed, plain.toString());
    totals.add(client.printed);
  }
  assert.equal(totals.size, 2);
});
