application: NetBox
recognize: [users_user.is_superuser, users_token.write_enabled, users_userconfig]
accounts:
  table: users_user
  id: id
  email: email
  handle: username
  name: [first_name?, last_name?]
password:
  hash: password
  format: django-pbkdf2-sha256
barred:
  - {when: {is_active: false}, because: not active}
sessions_follow_hash: true
# These are API keys, which NetBox leaves when a password changes.
ignore: [users_token]
