// A Better Auth server with its own migrations, and the plugins that add columns.
import { json } from "node:stream/consumers";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { admin, twoFactor, username } from "better-auth/plugins";
import pg from "pg";

const visit = await json(process.stdin);
const options = {
  baseURL: "http://localhost",
  secret: "only for this test, and long enough to be taken",
  database: new pg.Pool({ connectionString: visit.url }),
  emailAndPassword: { enabled: true },
  plugins: [admin(), twoFactor(), username()],
  logger: { disabled: true },
  telemetry: { enabled: false },
};
if (visit.install) {
  await (await getMigrations(options)).runMigrations();
}
const { api } = betterAuth(options);
if (visit.install) {
  await api.signUpEmail({ body: { name: "Ana Ruiz", email: visit.email, password: visit.passwords[0] } });
}

const session = await api.getSession({ headers: new Headers({ cookie: visit.session }) });
const outcome = { signedIn: session !== null, accepted: [] };
for (const password of visit.passwords) {
  const response = await api.signInEmail({ body: { email: visit.email, password }, asResponse: true });
  outcome.accepted.push(response.ok);
  if (response.ok) {
    outcome.session = response.headers.getSetCookie().map((cookie) => cookie.split(";")[0]).join("; ");
  }
}
await options.database.end();
console.log(JSON.stringify(outcome));
