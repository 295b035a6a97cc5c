application: WordPress
recognize: [users.user_pass]
prefix: wp_
accounts:
  table: users
  id: ID
  email: user_email
  handle: user_login?
  name: display_name?
password:
  hash: user_pass
  # Every version reads plain bcrypt. Those from 6.8 write their own.
  format: wordpress-2y
  other_formats: wordpress
  old_formats: [wordpress-phpass, md5]
barred:
  - {when: {spam?: true}, because: marked as spam}
  - {when: {deleted?: true}, because: deleted}
second_factor:
  - table: usermeta
    where: {user_id: $id, meta_key: _two_factor_enabled_providers}
    when: {meta_value?: true}
reset:
  # The application's own pending reset.
  - set: {user_activation_key?: ""}
  - {delete: usermeta, where: {user_id: $id, meta_key: session_tokens}, ends: sessions}
cannot_end:
  - what: application passwords, nor the old password and cookies in a persistent object cache
    remedy: If there is such a cache, flush it after a reset (wp cache flush).
ignore: [users.user_status]
