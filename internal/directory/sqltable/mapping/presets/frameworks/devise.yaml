application: Devise
recognize: [users.encrypted_password, users.reset_password_token]
accounts:
  table: users
  id: id
  email: email
  handle: username?
  name: name?
  updated_at: updated_at?
password:
  hash: encrypted_password
  format: bcrypt-2a
barred:
  - {when: {deleted_at?: true}, because: deleted}
  - {when: {discarded_at?: true}, because: discarded}
  - {when: {locked_at?: true, failed_attempts?: false}, because: locked by hand}
second_factor:
  - when: {otp_required_for_login?: true}
reset:
  # The application's own pending reset.
  - set: {reset_password_token?: null, reset_password_sent_at?: null}
  # The automatic lock.
  - set: {locked_at?: null, unlock_token?: null, failed_attempts?: 0}
  # "Remember me".
  - {set: {remember_created_at?: null, remember_token?: null}, ends: tokens}
sessions_follow_hash: true
cannot_end:
  - what: the tokens of Doorkeeper in oauth_access_tokens
    remedy: Run relatch init, which writes a mapping that revokes them.
    table: oauth_access_tokens?
create:
  set: {created_at?: $now}
  unless_column: confirmed_at?
  lower_case: true
