application: Mastodon
recognize: [users.account_id, accounts.memorial, session_activations]
accounts:
  table: users
  id: id
  email: email
  handle: accounts.username
  name: accounts.display_name?
  language: locale?
  updated_at: updated_at?
joins:
  - table: accounts
    where: {id: $users.account_id}
password:
  hash: encrypted_password
  format: {function: bcrypt-2a, cost: 10}
barred:
  - {when: {accounts.memorial: true}, because: a memorial}
second_factor:
  - when: {otp_required_for_login?: true}
  - {table: webauthn_credentials?, where: {user_id: $id}}
reset:
  - {delete: session_activations, where: {user_id: $id}, ends: sessions}
  # Apps that are signed in, and those about to be.
  - update: oauth_access_tokens
    where: {resource_owner_id: $id, revoked_at: null}
    set: {revoked_at: $now}
    ends: tokens
  - update: oauth_access_grants
    where: {resource_owner_id: $id, revoked_at: null}
    set: {revoked_at: $now}
    ends: tokens
  # Notifications would go on reaching the devices that were signed in.
  - {delete: web_push_subscriptions?, where: {user_id: $id}, ends: tokens}
  # The application's own pending reset.
  - set: {reset_password_token?: null, reset_password_sent_at?: null}
# Mastodon lets these reset and sign in, and then keeps them on their account page.
# A locked account is only one that approves its followers.
ignore:
  [users.disabled, users.approved, users.confirmed_at, users.sign_in_token, accounts.suspended_at, accounts.locked,
   accounts.actor_type, accounts.suspension_origin]
