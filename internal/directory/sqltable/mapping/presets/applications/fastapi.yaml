application: Full Stack FastAPI Template
recognize: [user.hashed_password, user.is_superuser, user.full_name, item.owner_id, alembic_version]
accounts:
  table: user
  id: id
  email: email
  name: full_name
password:
  hash: hashed_password
  format: {function: argon2id, cost: 3, memory_kib: 65536, parallelism: 4}
  other_formats: bcrypt
barred:
  - {when: {is_active: false}, because: not active}
cannot_end:
  - what: the JWTs with which people stay signed in, for 8 days by default
    remedy: Shorten ACCESS_TOKEN_EXPIRE_MINUTES.
