application: ASP.NET Core Identity
recognize: [AspNetUsers.SecurityStamp]
accounts:
  table: AspNetUsers
  id: Id
  email: Email
  handle: UserName?
password:
  hash: PasswordHash
  format: aspnet
barred:
  # An automatic lock lasts minutes. A ban is written as a lock that ends far ahead.
  - {when: {LockoutEnd?: $future:24h, LockoutEnabled?: true}, because: locked out for more than a day}
second_factor:
  - when: {TwoFactorEnabled?: true}
reset:
  # Sign-in cookies and the application's own reset links are tied to this stamp.
  - {set: {SecurityStamp: $random:32}, ends: sessions}
  # With a new stamp, a save that began before the reset cannot put the old hash back.
  - {set: {ConcurrencyStamp?: $uuid}, ends: tokens}
  # The automatic lock.
  - set: {LockoutEnd?: null, AccessFailedCount?: 0}
cannot_end:
  - what: a sign-in cookie until the application next compares its security stamp, by default within 30 minutes
    remedy: Shorten SecurityStampValidatorOptions.ValidationInterval.
ignore: [AspNetUserTokens]
