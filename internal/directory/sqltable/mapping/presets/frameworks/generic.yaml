# For tables of one's own, whose names the options give. It has no "recognize", so relatch init never picks it.
accounts:
  table: users
  id: id
  email: email
  handle: handle?
  name: name?
  updated_at: updated_at?
  must_change: must_change_password?
password:
  hash: password_hash
  format: {function: bcrypt, cost: 10}
  other_formats: any
barred:
  - {when: {deleted_at?: true}, because: deleted}
reset:
  - {delete: user_sessions?, where: {user_id: $id}, ends: sessions}
create:
  set: {created_at?: $now}
