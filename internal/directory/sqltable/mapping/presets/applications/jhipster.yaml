application: JHipster
recognize: [jhi_user.activation_key, jhi_user_authority]
accounts:
  table: jhi_user
  id: id
  email: email
  handle: login
  name: [first_name?, last_name?]
  language: lang_key?
  updated_at: last_modified_date?
password:
  hash: password_hash
  format: {function: bcrypt-2a, cost: 10}
barred:
  - {when: {activated: false}, because: not activated}
reset:
  # The application's own pending reset.
  - set: {reset_key?: null, reset_date?: null}
  # "Remember me", where the application uses sessions in place of JWTs.
  - {delete: jhi_persistent_token?, where: {user_id: $id}, ends: tokens}
cannot_end:
  - what: the old password while the application has the user in its cache, for an hour by default
    remedy: Shorten the life of the usersByLogin and usersByEmail caches, or restart the application after a reset.
  - what: the JWTs with which people stay signed in
    remedy: Shorten token-validity-in-seconds and token-validity-in-seconds-for-remember-me.
