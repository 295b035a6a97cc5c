application: Snipe-IT
recognize: [users.ldap_import, users.employee_num, users.persist_code, requested_assets]
accounts:
  table: users
  id: id
  email: email
  handle: username
  name: [first_name?, last_name?]
  language: locale?
  updated_at: updated_at?
password:
  hash: password
  format: {function: bcrypt-2y, cost: 10}
barred:
  - {when: {deleted_at: true}, because: deleted}
  - {when: {activated: false}, because: not allowed to sign in}
elsewhere:
  - {when: {ldap_import: true}, because: signed in through LDAP}
second_factor:
  - when: {two_factor_enrolled?: true}
reset:
  # "Remember me".
  - {set: {remember_token?: $random:60}, ends: tokens}
  # The application's own pending reset.
  - {delete: password_resets, where: {email: $email}}
sessions_follow_hash: true
# The tokens are personal API keys, which Snipe-IT leaves. The columns are left from a library that it no longer uses.
ignore:
  [oauth_access_tokens, oauth_auth_codes, users.activated_at, users.persist_code, users.reset_password_code,
   users.scim_externalid, users.end_date]
