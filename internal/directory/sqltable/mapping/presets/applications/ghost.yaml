application: Ghost
recognize: [users.slug, users.visibility, users.accessibility, roles_users, migrations_lock]
accounts:
  table: users
  id: id
  email: email
  name: name?
  updated_at: updated_at?
password:
  hash: password
  format: {function: bcrypt-2a, cost: 10}
barred:
  - {when: {status: {not: [active, locked, warn-*]}}, because: suspended}
reset:
  - {delete: sessions, where: {user_id: $id}, ends: sessions}
  # A locked account is one that must reset before it signs in.
  - {update: users, where: {id: $id, status: [locked, warn-*]}, set: {status: active}}
# These are the sign-in links of members, who are readers and have no password.
ignore: [tokens]
