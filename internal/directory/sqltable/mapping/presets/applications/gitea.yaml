application: Gitea
recognize: [user.passwd_hash_algo, user.prohibit_login, user.lower_name]
accounts:
  table: user
  id: id
  email: email
  handle: name
  name: full_name?
  language: language?
  updated_at: updated_unix?
  must_change: must_change_password?
  also_found_by:
    - {table: email_address?, where: {uid: $id, is_activated: true}, column: email}
password:
  hash: passwd
  salt: salt
  algorithm: passwd_hash_algo
  format:
    function: pbkdf2-sha256
    cost: 50000
    key_bytes: 50
    salt_as: bytes
    algorithm: pbkdf2${cost}${key_bytes}
  other_formats:
    - {function: pbkdf2-sha256, cost: 10000, key_bytes: 50, salt_as: bytes, algorithm: pbkdf2}
    - function: raw-argon2id
      cost: 2
      memory_kib: 65536
      parallelism: 8
      key_bytes: 50
      salt_as: bytes
      algorithm: argon2${cost}${memory_kib}${parallelism}${key_bytes}
    - function: scrypt
      cost: 65536
      block_size: 16
      parallelism: 2
      key_bytes: 50
      salt_as: bytes
      algorithm: scrypt${cost}${block_size}${parallelism}${key_bytes}
    - {function: bcrypt-2a, cost: 10, algorithm: "bcrypt${cost}"}
barred:
  - {when: {type: {not: [0, null]}}, because: an organization or a bot}
  - {when: {prohibit_login: true}, because: forbidden to sign in}
  - {when: {is_active: false}, because: not activated}
elsewhere:
  # 0 and 1 are local. 6 is OAuth2, beside which an account may have a password.
  - {when: {login_type: {not: [0, 1, 6, null]}}, because: "signed in through LDAP, SMTP or PAM"}
second_factor:
  - {table: two_factor?, where: {uid: $id}}
  - {table: webauthn_credential?, where: {user_id: $id}}
reset:
  # "Remember me".
  - {delete: auth_token?, where: {user_id: $id}, ends: tokens}
cannot_end:
  - what: the sessions of Gitea, which name no account where SQL can reach them
    remedy: Shorten SESSION_LIFE_TIME, which is a day by default.
ignore: [user.login_source, user.is_restricted, session, access_token, oauth2_grant]
