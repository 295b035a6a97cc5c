application: Umami
recognize: [user.user_id, user.username, website.website_id, session.website_id]
# Umami keeps no address, so only people whose user name is one can be mailed.
accounts:
  table: user
  id: user_id
  email: username
  handle: username
  name: display_name?
  updated_at: updated_at?
password:
  hash: password
  format: {function: bcrypt, cost: 10}
barred:
  - {when: {deleted_at?: true}, because: deleted}
cannot_end:
  - what: the tokens with which people stay signed in, which are not in the database
    remedy: A new APP_SECRET ends everyone's.
# These are visits to the websites that Umami measures.
ignore: [session]
