application: Discourse
recognize: [users.trust_level, users.staged, user_passwords.password_algorithm]
accounts:
  table: users
  id: id
  email: user_emails.email
  handle: username
  name: name?
  language: locale?
  updated_at: updated_at?
  also_found_by:
    - {table: user_emails, where: {user_id: $id}, column: email}
joins:
  - table: user_emails
    where: {user_id: $id, primary: true}
  - table: user_passwords
    where: {user_id: $id}
    insert: {created_at?: $now, updated_at?: $now}
password:
  hash: user_passwords.password_hash
  salt: password_salt
  algorithm: password_algorithm
  format:
    function: pbkdf2-sha256
    cost: 600000
    key_bytes: 32
    algorithm: $pbkdf2-sha256$i={cost},l={key_bytes}$
barred:
  - {when: {suspended_till: $future}, because: suspended}
  - {when: {staged: true}, because: a placeholder made from incoming mail}
  - {when: {active: false}, because: not active}
second_factor:
  - {table: user_second_factors?, where: {user_id: $id}, when: {enabled?: true}}
  - {table: user_security_keys?, where: {user_id: $id}, when: {enabled?: true, factor_type?: 0}}
reset:
  - set: {user_passwords.password_expired_at?: null, user_passwords.updated_at?: $now}
  - {delete: user_auth_tokens, where: {user_id: $id}, ends: sessions}
  # The application's own pending resets and sign-in links.
  - {update: email_tokens?, where: {user_id: $id, expired: false}, set: {expired: true}}
# approved counts only on a site that approves newcomers by hand, whose sign-in still refuses them after a reset.
ignore: [users.approved, users.approved_at, users.suspended_at]
