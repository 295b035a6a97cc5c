application: Zulip
recognize: [zerver_userprofile.delivery_email, zerver_realm]
accounts:
  table: zerver_userprofile
  id: id
  # The column email is a stand-in for those who hide their address.
  email: delivery_email
  name: full_name?
  language: default_language?
password:
  hash: password
  format: django-argon2
  other_formats: django-pbkdf2-sha256
barred:
  - {when: {is_active: false}, because: deactivated}
  - {when: {is_bot?: true}, because: a bot}
  - {when: {is_mirror_dummy?: true}, because: a placeholder}
  - table: zerver_realm
    where: {id: $zerver_userprofile.realm_id}
    when: {deactivated: true}
    because: in a deactivated organization
second_factor:
  - {table: otp_totp_totpdevice?, where: {user_id: $id}, when: {confirmed?: true}}
sessions_follow_hash: true
cannot_end:
  - what: sessions while Zulip has the user in its cache
    remedy: Flush memcached after a reset, or restart Zulip.
  - what: the API key with which the mobile and terminal apps stay signed in
    remedy: The person can make a new one in their settings.
