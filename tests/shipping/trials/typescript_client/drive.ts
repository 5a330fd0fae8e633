// Every route, through the generated types and with no cast. api.ts and requests.ts are written beside it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { paths } from "./api.js";
import { requests } from "./requests.js";

const [baseUrl, webhook] = process.argv.slice(2);
const api = createClient<paths>({ baseUrl, headers: { Authorization: "Bearer key" } });
const called = new Set<string>();
api.use({ onRequest: ({ request, schemaPath }) => void called.add(`${request.method} ${schemaPath}`) });

function given<T>(reply: { data?: T; error?: unknown }): T {
  assert(reply.data !== undefined, JSON.stringify(reply.error));
  return reply.data;
}

for (const request of requests) {
  let job = given(await api.POST("/v1/jobs", { body: { ...request, webhook } }));
  const path = { id: job.id, n: 0 };
  while (!job.finished_at) job = given(await api.GET("/v1/jobs/{id}", { params: { path, query: { wait: 30 } } }));
  assert(job.result, job.error?.detail);
  assert.deepEqual(given(await api.GET("/v1/jobs/{id}/best", { params: { path } })), job.result);

  const detail = given(await api.GET("/v1/jobs/{id}/solutions/{n}", { params: { path } }));
  assert.deepEqual(detail.covered_demand, job.result.solutions[0].covered_demand);
  const csv = given(await api.GET("/v1/jobs/{id}/solutions/{n}/csv", { params: { path }, parseAs: "text" }));
  assert.equal(csv.trim().split("\n").length, detail.assignments.length + 1);
  const layer = given(await api.GET("/v1/jobs/{id}/solutions/{n}/geojson", { params: { path } }));
  assert.equal(layer.type, "FeatureCollection");
  assert.match(given(await api.GET("/v1/jobs/{id}/report", { params: { path }, parseAs: "text" })), /<html/);

  const body = { instance: request.instance, open_sites: detail.open_sites };
  assert.deepEqual(given(await api.POST("/v1/evaluations", { body })).open_sites, detail.open_sites);
  assert(given(await api.POST("/v1/evaluations/csv", { body, parseAs: "text" })).includes(","));
  assert.equal(given(await api.POST("/v1/evaluations/geojson", { body })).type, "FeatureCollection");
}

const { jobs } = given(await api.GET("/v1/jobs", { params: { query: { metadata: ["order:4711"] } } }));
assert.deepEqual(jobs.map((job) => job.metadata.order), ["4711"]);
const params = { path: { id: jobs[0].id } };
assert.equal(given(await api.POST("/v1/jobs/{id}/cancel", { params })).state, "succeeded");
assert.equal((await api.DELETE("/v1/jobs/{id}", { params })).response.status, 204);
assert.equal((await api.GET("/v1/jobs/{id}", { params })).error?.type, "urn:fmclp:problem:no-such-job");

const { secret } = given(await api.GET("/v1/webhooks/secret"));
assert.notEqual(given(await api.POST("/v1/webhooks/secret")).secret, secret);
assert.equal(given(await api.GET("/healthz")).status, given(await api.GET("/readyz")).status);
assert.match(given(await api.GET("/metrics", { parseAs: "text" })), /fmclp_redis_up/);

const operations: string[] = JSON.parse(readFileSync("operations.json", "utf8"));
assert.deepEqual([...called].sort(), operations.sort());
console.log(`${requests.length} requests and all ${called.size} operations work from TypeScript.`);
