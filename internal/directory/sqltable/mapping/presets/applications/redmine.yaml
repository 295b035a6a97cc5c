application: Redmine
recognize: [users.must_change_passwd, users.auth_source_id, email_addresses.is_default, tokens.action]
accounts:
  table: users
  id: id
  email: email_addresses.address
  handle: login
  name: [firstname?, lastname?]
  language: language?
  updated_at: updated_on?
  must_change: must_change_passwd
  also_found_by:
    - {table: email_addresses, where: {user_id: $id}, column: address}
joins:
  - table: email_addresses
    where: {user_id: $id, is_default: true}
password:
  hash: hashed_password
  salt: salt
  format:
    function: sha1
    input: salt + sha1(password)
barred:
  - {when: {type: {not: User}}, because: a group or the anonymous user}
  - {when: {status: {not: 1}}, because: locked or not yet activated}
elsewhere:
  - {when: {auth_source_id: true}, because: signed in through LDAP}
second_factor:
  - when: {twofa_scheme?: true}
reset:
  # This table also holds API keys and the second factor's backup codes, which stay.
  - {delete: tokens, where: {user_id: $id, action: [session, autologin, twofa_session]}, ends: sessions}
  # The application's own pending reset.
  - {delete: tokens, where: {user_id: $id, action: recovery}}
  - set: {passwd_changed_on?: $now}
