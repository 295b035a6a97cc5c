application: Phoenix with phx.gen.auth
recognize: [users.hashed_password, users_tokens.context, users_tokens.sent_to]
accounts:
  table: users
  id: id
  email: email
  handle: username?
  name: name?
  updated_at: updated_at?
password:
  hash: hashed_password
  format: bcrypt
  other_formats: argon2id
reset:
  # Sessions, pending resets and pending changes of address.
  - {delete: users_tokens, where: {user_id: $id}, ends: sessions}
ignore: [users.confirmed_at]
