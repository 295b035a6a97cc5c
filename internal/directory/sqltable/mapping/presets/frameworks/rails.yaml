application: Rails with has_secure_password
recognize: [users.password_digest]
accounts:
  table: users
  id: id
  email: email_address|email
  handle: username?
  name: name?
  updated_at: updated_at?
password:
  hash: password_digest
  format: bcrypt-2a
  other_formats: argon2id
barred:
  - {when: {deleted_at?: true}, because: deleted}
  - {when: {discarded_at?: true}, because: discarded}
reset:
  - {delete: sessions?, where: {user_id: $id}, ends: sessions}
create:
  set: {created_at?: $now}
  lower_case: true
