application: Better Auth
recognize: [user.emailVerified, account.providerId]
accounts:
  table: user
  id: id
  email: email
  handle: username?
  name: name?
  updated_at: updatedAt?
joins:
  - table: account
    where: {userId: $id, accountId: $id, providerId: credential}
    insert: {id?: $random, createdAt?: $now, updatedAt?: $now}
password:
  hash: account.password
  format: better-auth
  max_characters: 128
barred:
  - {when: {banned?: true, banExpires?: {not: $past}}, because: banned}
second_factor:
  - when: {twoFactorEnabled?: true}
reset:
  - set: {account.updatedAt?: $now}
  - {delete: session?, where: {userId: $id}, ends: sessions}
  # The application's own pending reset.
  - {delete: verification?, where: {value: $id}}
cannot_end:
  - what: sessions in secondary storage, nor a cookie cache before it expires
    remedy: Keep sessions in the database alone, and the cookie cache short.
create:
  set: {id?: $random, emailVerified?: false, createdAt?: $now, updatedAt?: $now}
  lower_case: true
  iso_times: true
