application: Documenso
recognize: [User.identityProvider, User.signature, PasswordResetToken]
accounts:
  table: User
  id: id
  email: email
  name: name?
  updated_at: updatedAt?
password:
  hash: password
  format: bcrypt
barred:
  - {when: {disabled?: true}, because: disabled}
  - {when: {emailVerified: null}, because: not verified}
  - {when: {email: [deleted-account@*, serviceaccount@*]}, because: a service account}
second_factor:
  - when: {twoFactorEnabled?: true}
  - {table: Passkey?, where: {userId: $id}}
reset:
  - {delete: Session, where: {userId: $id}, ends: sessions}
  # The application's own pending reset.
  - {delete: PasswordResetToken, where: {userId: $id}}
ignore: [User.identityProvider, User.source, VerificationToken]
