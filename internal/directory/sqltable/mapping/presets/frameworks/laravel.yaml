application: Laravel
recognize: [users.password, users.remember_token]
accounts:
  table: users
  id: id
  email: email
  handle: username?
  name: name?
  updated_at: updated_at?
password:
  hash: password
  format: bcrypt-2y
  other_formats: [argon2id, argon2i]
barred:
  - {when: {deleted_at?: true}, because: deleted}
second_factor:
  - when: {two_factor_secret?: true}
reset:
  # "Remember me".
  - {set: {remember_token?: $random:60}, ends: tokens}
  - {delete: sessions?, where: {user_id: $id}, ends: sessions}
  # Tokens of Sanctum.
  - delete: personal_access_tokens?
    where: {tokenable_id: $id, tokenable_type: 'App\Models\User'}
    ends: tokens
    stock_table: true
  # The application's own pending reset.
  - {delete: password_reset_tokens?, where: {email: $email}}
  # The application's own pending reset.
  - {delete: password_resets?, where: {email: $email}}
cannot_end:
  - what: sessions of the file, Redis or cookie driver
    remedy: Set SESSION_DRIVER=database, or turn on the AuthenticateSession middleware.
    unless: SESSION_DRIVER=database
  - what: the tokens of Passport in oauth_access_tokens
    remedy: Run relatch init, which writes a mapping that revokes them.
    table: oauth_access_tokens?
create:
  set: {created_at?: $now}
  lower_case: true
