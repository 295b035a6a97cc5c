application: Miniflux
recognize: [users.entries_per_page, users.openid_connect_id, feeds.feed_url]
# Miniflux keeps no address, so only people whose user name is one can be mailed.
accounts:
  table: users
  id: id
  email: username
  handle: username
  language: language?
password:
  hash: password
  format: {function: bcrypt-2a, cost: 10}
second_factor:
  - {table: webauthn_credentials?, where: {user_id: $id}}
reset:
  - {delete: web_sessions?, where: {user_id: $id}, ends: sessions}
  # Earlier versions keep their sessions here.
  - {delete: user_sessions?, where: {user_id: $id}, ends: sessions}
