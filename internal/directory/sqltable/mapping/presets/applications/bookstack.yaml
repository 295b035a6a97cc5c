application: BookStack
recognize: [users.external_auth_id, users.system_name, users.email_confirmed, social_accounts.driver_id]
accounts:
  table: users
  id: id
  email: email
  name: name?
  updated_at: updated_at?
password:
  hash: password
  format: bcrypt-2y
barred:
  - {when: {system_name: public}, because: the guest user}
second_factor:
  - {table: mfa_values?, where: {user_id: $id}}
reset:
  # "Remember me".
  - {set: {remember_token?: $random:60}, ends: tokens}
  - {delete: sessions?, where: {user_id: $id}, ends: sessions}
  # The application's own pending reset.
  - {delete: password_resets?, where: {email: $email}}
cannot_end:
  - what: sessions in files or a cache, where BookStack keeps them by default
    remedy: Set SESSION_DRIVER=database.
    unless: SESSION_DRIVER=database
# AUTH_METHOD decides for the whole site whether external_auth_id counts.
ignore: [users.external_auth_id, users.email_confirmed]
