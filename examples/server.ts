// A service that finds peaks and fits networks on a pool, so that it keeps answering while it computes.
//
//   npx tsx examples/server.ts
//   curl --data-binary @counts.npz -H "content-type: application/octet-stream" "localhost:3000/fit?neurons=19"
import Fastify, { type FastifyReply } from "fastify";
import { ExecutorError, GridSearchCV, Pipeline, PopulationGLM, RaisedCosineLogConv, TetrodeError } from "tetrode";
import { createPool, fileData } from "tetrode/parallel";

const { PORT = "3000", UPLOAD_LIMIT = String(64 * 2 ** 20) } = process.env;

// Each waiting call holds its upload, so the two limits together bound the memory.
const pool = createPool({ maxQueue: 16 });
const app = Fastify({ bodyLimit: Number(UPLOAD_LIMIT), requestTimeout: 60_000 });
app.removeAllContentTypeParsers();
app.addContentTypeParser("application/octet-stream", { parseAs: "buffer" }, (_request, body, done) => done(null, body));

/** Aborts when the client leaves, which stops its work and frees the worker. */
function whileConnected(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  reply.raw.once("close", () => controller.abort());
  return controller.signal;
}

const query = (properties: object, required: string[] = []) => ({
  schema: { querystring: { type: "object", properties, required } },
});

app.get("/health", async () => ({ pending: pool.pending }));

// The body is an NPY array, or a Tsd in NPZ. The worker parses it.
app.post<{ Body: Buffer; Querystring: { prominence: number } }>(
  "/peaks",
  query({ prominence: { type: "number", default: 0 } }),
  async (request, reply) => {
    const options = { prominence: request.query.prominence, signal: whileConnected(reply) };
    const { peaks, prominences } = await pool.run("findPeaks", fileData(request.body), options);
    return { peaks: [...peaks], prominences: [...prominences] };
  },
);

// The body is a TsdFrame of counts in NPZ.
app.post<{ Body: Buffer; Querystring: { neurons: number } }>(
  "/fit",
  query({ neurons: { type: "integer", minimum: 1, maximum: 200 } }, ["neurons"]),
  async (request, reply) => {
    const counts = fileData(request.body);
    const history = new RaisedCosineLogConv(8, 80).toTransformer().setInputShape(request.query.neurons);
    const pipeline = new Pipeline([
      ["history", history],
      ["glm", new PopulationGLM({ regularizer: "Ridge" })],
    ]);
    const search = new GridSearchCV(pipeline, { "glm.regularizerStrength": [1e-4, 1e-2, 1] }, { cv: 3 });
    const { bestParams, bestScore, bestEstimator } = await pool.fit(search, counts, counts, {
      signal: whileConnected(reply),
    });
    return { bestParams, bestScore, coef: bestEstimator.model.coef.toArray() };
  },
);

app.setErrorHandler((error, _request, reply) => {
  if (!(error instanceof TetrodeError)) return reply.send(error);
  return reply.code(error instanceof ExecutorError ? 503 : 400).send({ code: error.code, message: error.message });
});

app.addHook("onClose", () => pool.close());
process.once("SIGTERM", () => app.close());
console.log(`Listening on ${await app.listen({ host: "127.0.0.1", port: Number(PORT) })}`);
