application: Directus
recognize: [directus_users.tfa_secret, directus_sessions]
accounts:
  table: directus_users
  id: id
  email: email
  name: [first_name?, last_name?]
  language: language?
password:
  hash: password
  format: {function: argon2id, cost: 3, memory_kib: 65536, parallelism: 4}
  other_formats: argon2i
barred:
  - {when: {status: {not: active}}, because: not active}
elsewhere:
  - {when: {provider?: {not: default}}, because: signed in through another provider}
second_factor:
  - when: {tfa_secret: true}
reset:
  - {delete: directus_sessions, where: {user: $id}, ends: sessions}
cannot_end:
  - what: an access token that is already issued, for 15 minutes by default
    remedy: Shorten ACCESS_TOKEN_TTL.
ignore: [directus_users.token, directus_users.external_identifier]
