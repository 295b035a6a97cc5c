application: Django
recognize: [auth_user.last_login]
accounts:
  table: auth_user
  id: id
  email: email
  handle: username?
  name: [first_name?, last_name?]
password:
  hash: password
  format: django-pbkdf2-sha256
  other_formats: [django-argon2, django-bcrypt-sha256, django-scrypt]
barred:
  - {when: {is_active?: false}, because: not active}
second_factor:
  - {table: mfa_authenticator?, where: {user_id: $id}}
  - {table: otp_totp_totpdevice?, where: {user_id: $id}, when: {confirmed?: true}}
  - {table: otp_hotp_hotpdevice?, where: {user_id: $id}, when: {confirmed?: true}}
  - {table: otp_email_emaildevice?, where: {user_id: $id}, when: {confirmed?: true}}
  - {table: otp_static_staticdevice?, where: {user_id: $id}, when: {confirmed?: true}}
  - {table: two_factor_phonedevice?, where: {user_id: $id}, when: {confirmed?: true}}
reset:
  # Tokens of Django REST framework.
  - {delete: authtoken_token?, where: {user_id: $id}, ends: tokens}
  # Tokens of Knox.
  - {delete: knox_authtoken?, where: {user_id: $id}, ends: tokens}
  # The automatic lock of django-axes.
  - {delete: axes_accessattempt?, where: {username: $handle}}
sessions_follow_hash: true
cannot_end:
  - what: the JWTs of Simple JWT, which are listed in token_blacklist_outstandingtoken
    remedy: Turn on CHECK_REVOKE_TOKEN, which ties them to the hash.
    table: token_blacklist_outstandingtoken?
  - what: the tokens of OAuth Toolkit in oauth2_provider_refreshtoken
    remedy: Have the application revoke them when a password changes.
    table: oauth2_provider_refreshtoken?
create:
  set: {is_active?: true, is_staff?: false, is_superuser?: false, date_joined?: $now}
