application: Next.js SaaS Starter
recognize: [users.password_hash, teams.stripe_product_id, team_members.joined_at, activity_logs.team_id]
accounts:
  table: users
  id: id
  email: email
  name: name?
  updated_at: updated_at?
password:
  hash: password_hash
  format: {function: bcrypt, cost: 10}
barred:
  - {when: {deleted_at: true}, because: deleted}
cannot_end:
  - what: sessions, which are signed cookies that each visit renews
    remedy: Have the application put a part of the hash in the cookie and compare it. A new AUTH_SECRET ends everyone's.
