application: Chatwoot
recognize: [users.pubsub_token, users.tokens, account_users.availability]
accounts:
  table: users
  id: id
  email: email
  name: name?
  updated_at: updated_at?
password:
  hash: encrypted_password
  format: {function: bcrypt-2a, cost: 11}
elsewhere:
  - {when: {provider: saml}, because: signed in through SAML}
second_factor:
  - when: {otp_required_for_login?: true}
reset:
  # One entry for each device that is signed in.
  - {set: {tokens: null}, ends: sessions}
  # "Remember me".
  - {set: {remember_created_at?: null}, ends: tokens}
  # The application's own pending reset.
  - set: {reset_password_token?: null, reset_password_sent_at?: null}
# access_tokens holds each person's one API key, which Chatwoot's own reset leaves too.
ignore: [users.confirmed_at, users.type, access_tokens]
